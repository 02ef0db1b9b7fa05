// `scatter` with `combine: max` and `min`.
import { describe, expect, test } from "vitest";
import { BACKENDS, compileText, runModel } from "../support/model.js";

describe.each(
  BACKENDS.flatMap((backend) => [
    [backend, "f32"],
    [backend, "f64"],
  ]),
)("on %s in %s", (backend, precision) => {
  test("the extremes are those of the living particles, to the bit, and pick one in each cell", async () => {
    const { fields, reports } = await runModel(
      `use basis
      grid { x: 0 .. 20 periodic, y: 0 .. 6, cells: (20, 6) }
      particles p where y < 4 { per_cell: 4, jitter: 1 }
      let cell = basis.nearest(p)
      # In wide, the keys of a cell differ only past the digits of a single.
      field key at p = (p.cell.x - 9.5) * (1 + ${precision === "f64" ? 1e-10 : 0.5} * mod(7 * p.id, 16))
      remove(p, mod(p.id, 5) == 0 or p.cell.x == 3)
      field count = scatter(fn(w) = w, cell, centres)
      field high = scatter(fn(w) = key, cell, centres, combine: max)
      field low = scatter(fn(w) = key, basis.linear(p), nodes, combine: min, otherwise: 100 + y)
      field closest = scatter(fn(w) = w^2 - 2, basis.linear(p), nodes, combine: max, otherwise: -7)
      report picked = sum(1, key == gather(high, cell)), cells = sum(1, count > 0)`,
      { backend, precision, read: ["key", "p.x", "p.y", "high", "low", "closest"] },
    );
    const high = Array(120).fill(-Infinity);
    const low = Array.from({ length: 140 }, (_, node) => 100 + Math.floor(node / 20));
    const closest = Array(140).fill(-7);
    for (const [k, key] of fields.key.values.entries()) {
      const [x, y] = [fields["p.x"].values[k], fields["p.y"].values[k]];
      const [i, j] = [Math.floor(x), Math.floor(y)];
      high[i + 20 * j] = Math.max(high[i + 20 * j], key);
      for (const [a, b] of [
        [i, j],
        [i + 1, j],
        [i, j + 1],
        [i + 1, j + 1],
      ]) {
        const node = (a % 20) + 20 * b;
        low[node] = Math.min(low[node], key);
        closest[node] = Math.max(closest[node], ((1 - Math.abs(x - a)) * (1 - Math.abs(y - b))) ** 2 - 2);
      }
    }
    expect([...fields.high.values]).toEqual(high.map((value) => (value === -Infinity ? 0 : value)));
    expect([...fields.low.values]).toEqual(
      low.map((value) => (value < 100 ? value : expect.closeTo(value, 4))),
    );
    expect([...fields.closest.values]).toEqual(closest.map((value) => expect.closeTo(value, 5)));
    expect(reports).toEqual({ picked: 76, cells: 76 });
  });
});

const LINE =
  "use basis\ngrid { x: 0 .. 4 [m], cells: 4 }\nparticles p where x < 2 [m]\nlet cell = basis.nearest(p)\n";

test("gaps are filled before an average to another place, and a term of zero counts", async () => {
  const { fields } = await runModel(
    `${LINE}field far at nodes = scatter(fn(w) = p.position.x, cell, centres, combine: max, otherwise: -1 [m])
    field gap = scatter(fn(w) = 0, cell, centres, combine: min, otherwise: 1)
    field steepest = scatter(fn(w) = grad(w), basis.linear(p), nodes, combine: min)`,
    { read: ["far", "gap", "steepest.x"] },
  );
  expect([...fields.far.values]).toEqual([0.75, 1.25, 0.375, -1, -1]);
  expect([...fields.gap.values].map(Math.abs)).toEqual([0, 0, 1, 1]);
  expect([...fields["steepest.x"].values]).toEqual([-1, -1, 1, 0, 0]);
});

test.each(BACKENDS)("a term that is not finite stops the run on %s", async (backend) => {
  const text = `${LINE}field low = scatter(fn(w) = -1 / p.cell.x, cell, centres, combine: max)`;
  await expect(runModel(text, { backend })).rejects.toThrow(/not finite.*particle [01] of `p`/);
});

test.each([
  ["field a = scatter(fn(w) = w, cell, combine: mean)", "terms cannot be combined by this"],
  ["field a = scatter(fn(w) = w, cell, otherwise: 1)", "a sum takes no `otherwise`"],
  ["field a = scatter(fn(w) = x, cell, combine: max, otherwise: 1 [s])", "different units"],
  ["field a = scatter(fn(w) = w, cell, combine: max, otherwise: p.id)", "particles"],
  [
    "field u\nfield d = jacobian(scatter(fn(w) = gather(u, cell), cell, centres, combine: max), u, u)",
    "the greatest or least term of a `scatter` has no derivative",
  ],
])("%s is refused", (statement, message) => {
  expect(compileText(LINE + statement).messages).toContain(message);
});
