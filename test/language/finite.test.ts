import { expect, test } from "vitest";
import { BACKENDS, runModel } from "../support/model.js";

// Each cell adds a bit. In them, u is -1, 0, 1 and 2.
const MODEL = `grid { x: 0 .. 4, cells: 4 }
param zero = 0
field u = index.x - 1
wide field w = u
fn cells_with(condition) = sum(if condition then 2^index.x else 0)
report narrow = cells_with(is_finite(log(u))), broad = cells_with(is_finite(1 [m] / w))
report both = cells_with(is_finite(sqrt(u)) and is_finite(stack([1 / (w - 2)])))
report hidden = cells_with(is_finite(min(sqrt(w), 1)) or is_finite(max(sqrt(w), 1)))
report on_host = if is_finite(1 / zero) or not is_finite(zero) then 1 else 0`;

test.each(BACKENDS)("is_finite sees NaN and infinities, on %s", async (backend) => {
  const { reports } = await runModel(MODEL, { backend });
  expect(reports).toEqual({ narrow: 0b1100, broad: 0b1101, both: 0b0110, hidden: 0b1110, on_host: 0 });
});
