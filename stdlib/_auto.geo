# The scheme that a `solve` takes when it has no `with`.
use steady, time

# `time.backward_euler` if the equations have a `ddt`, and `steady.auto` if not.
proc scheme(system) {
  if depends(system.residuals, ddt) { time.backward_euler(system) } else { steady.auto(system) }
}
