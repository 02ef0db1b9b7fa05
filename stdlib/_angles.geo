# Warnings for angles that were meant in degrees.

let _ADVICE = "a bare angle is in radians: give one in degrees its unit, as in `30 [deg]`"

fn warn_of_friction(angle) = warn(
  angle < 0 or angle >= pi / 2, "an angle of friction must be at least 0 and less than 90°, and this is not", _ADVICE,
)

# A negative angle is that of a rock that compacts.
fn warn_of_dilation(angle) = warn(
  abs(angle) >= pi / 2, "an angle of dilation must lie between -90° and 90°, and this does not", _ADVICE,
)
