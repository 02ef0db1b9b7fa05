// The back ends agree on particles in cells that differ.
import { expect, test } from "vitest";
import { runModel } from "../support/model.js";

const GRIDS = [
  "x: -2 .. 2 stretched fn(s) = s + s^2, y: -2 .. 2, cells: (20, 6)",
  "x: -2 .. 2, y: -2 .. 2, cells: 6, mapped: fn(p) = (p.x + 0.3 * p.y, p.y + 0.1 * p.x * p.y)",
  "r: 1 .. 2, cells: (12, 4, 2), curved: coordinates.yin_yang",
];

test.each(["native", "gpu"].flatMap((backend) => GRIDS.map((grid) => [backend, grid])))(
  "%s agrees with js on %s",
  async (backend, grid) => {
    const text = `use basis, coordinates
    grid { ${grid} }
    field V: vector at nodes = 0.2 * coordinates.radius() + along(0)
    particles p { per_cell: 1, jitter: 1, outflow: all }
    field u at p = gather(V, basis.linear(p))
    for k in 1 .. 3 { move(p, 0.3 * u) }
    field load = scatter(fn(w) = w * p.volume * u, basis.linear(p), centres)
    report count = p.count, place = sum(p.cell.x + p.fraction.x), load = max(norm(load))`;
    const [exact, found] = [await runModel(text), await runModel(text, { backend })];
    expect(found.reports.count).toBe(exact.reports.count);
    for (const name of ["place", "load"])
      expect(found.reports[name] / exact.reports[name], name).toBeCloseTo(1, 4);
  },
);
