import { expect, test } from "vitest";
import { runModel } from "../support/model.js";

test("a halo is clamped for a scalar and its copies, but not for one that is linearised", async () => {
  const { reports } = await runModel(`use coordinates
    grid { r: 1 .. 2, cells: (24, 8, 1), curved: coordinates.yin_yang }
    let jump = if x + 0.3 * y > 0.2 * z then 1 else 0
    fn highest(value) = max(max(shift(value, 1, 1), shift(value, 1, -1)))
    field plain = jump
    field linearised = jump
    proc work_fields() {
      field copy like plain = jump
      field other = jump
      return [highest(copy), highest(other)]
    }
    report plain = highest(plain), work = work_fields()
    report linearised = highest(linearised), slope = max(jacobian(linearised^2, linearised, 1))`);
  expect([reports.plain, reports["work[0]"]]).toEqual([1, 1]);
  // A parabola through 0, 1 and 1 overshoots by up to an eighth.
  for (const name of ["linearised", "work[1]"]) expect(reports[name], name).toBeGreaterThan(1.02);
});
