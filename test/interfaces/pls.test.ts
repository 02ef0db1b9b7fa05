import { expect, test } from "vitest";
import { BACKENDS, compileText, runModel } from "../support/model.js";

const SQUARE = "x: 0 .. 6 [km], y: 0 .. 4 [km], cells: (6, 8)";
const BLOCK = "x: 0 .. 6 [km], y: 0 .. 4 [km], z: 0 .. 3 [km], cells: (6, 8, 3)";

test.each([...BACKENDS.map((backend) => [backend, SQUARE]), ["js", BLOCK]])(
  "escaped particles correct the level set by the paper's formula, on %s for %s",
  async (backend, grid) => {
    const widths = [1000, 500, 1000].slice(0, grid === BLOCK ? 3 : 2);
    const places = widths.map((_, axis) => `p.${"xyz"[axis]}`);
    // The plane is turned under the particles, so that some of each side escape.
    const { fields } = await runModel(
      `use pls
      grid { ${grid} }
      field phi = y - 2 [km]
      particles p where false { jitter: 1 }
      let tracked = pls.track(phi, p)
      phi += 0.3 * (x - 3 [km])
      field before = phi
      pls.correct(tracked)`,
      { backend, read: ["before", "phi", ...places] },
    );
    const [plus, minus] = [[...fields.before.values], [...fields.before.values]];
    const escaped = new Set();
    for (const k of fields["p.x"].values.keys()) {
      const place = places.map((name) => fields[name].values[k]);
      const height = place[1] - 2000;
      const [sense, radius] = [Math.sign(height), Math.min(Math.max(Math.abs(height), 50), 250)];
      if (sense * (height + 0.3 * (Math.min(Math.max(place[0], 500), 5500) - 3000)) >= 0) continue;
      escaped.add(sense);
      for (const cell of plus.keys()) {
        const index = [cell % 6, Math.floor(cell / 6) % 8, Math.floor(cell / 48)];
        const offset = widths.map((width, axis) => (index[axis] + 0.5) * width - place[axis]);
        if (offset.some((part, axis) => Math.abs(part) > widths[axis])) continue;
        const sphere = sense * (radius - Math.hypot(...offset));
        if (sense > 0) plus[cell] = Math.max(plus[cell], sphere);
        else minus[cell] = Math.min(minus[cell], sphere);
      }
    }
    const expected = plus.map((value, cell) =>
      Math.abs(value) <= Math.abs(minus[cell]) ? value : minus[cell],
    );
    expect(escaped.size).toBe(2);
    expect(expected).not.toEqual([...fields.before.values]);
    expect([...fields.phi.values]).toEqual(expected.map((value) => expect.closeTo(value, 2)));
  },
);

test("reseeding follows the band, and thins a crowd to twice the seeded number", async () => {
  const { reports } = await runModel(`use pls
    grid { x: 0 .. 40, y: 0 .. 20, cells: (40, 20) }
    field phi = y - 5
    particles p { per_cell: 3 }
    let tracked = pls.track(phi, p)
    report first = p.count
    phi = y - 14
    pls.reseed(tracked)
    report moved = p.count, lowest = min(y, p), senses = sum(tracked.sense, y > 14)
    for k in 1 .. 3 { duplicate(p, true) }
    pls.reseed(tracked)
    report in_a_cell = p.count / 240`);
  // The band is six rows of 40 cells. The thinning is binomial, with a deviation of 0.24 in the mean.
  expect(reports).toMatchObject({
    first: 2160,
    moved: 2160,
    lowest: expect.closeTo(11 + 1 / 6, 5),
    senses: 1080,
  });
  expect(Math.abs(reports.in_a_cell - 18)).toBeLessThan(1);
});

test("a disc that a vortex draws thinner than a cell comes back, as a plain level set's does not", async () => {
  const { reports } = await runModel(`use fv, levelset, pls
    grid { x: 0 .. 1, y: 0 .. 1, cells: 24 }
    field stream at nodes = (sin(pi * x) * sin(pi * y))^2 / pi
    let disc = 0.15 - norm(position - (0.5, 0.75))
    field phi = disc
    field plain = disc
    particles p where false { per_cell: 4, jitter: 1 }
    let tracked = pls.track(phi, p)
    evolve to 4 by 0.025 {
      field V = cos(pi * (t + dt / 2) / 4) * curl(stream)
      pls.advect(V, tracked)
      levelset.advect(V, plain)
    }
    fn error(u) = integral(abs(levelset.fraction(u) - levelset.fraction(disc))) / (pi * 0.15^2)
    report with_particles = error(phi), without = error(plain)`);
  // A second-order error is of the size of (spacing / radius)², which is 0.077.
  expect(reports.with_particles).toBeLessThan(0.077);
  expect(reports.without).toBeGreaterThan(2 * 0.077);
});

test.each([
  ["field phi at nodes = x\nlet tracked = pls.track(phi, p)", "a level set is a scalar at centres"],
  ["field phi = x / 1 [m]\nlet tracked = pls.track(phi, p)", "different units"],
])("misuse names the user's line: %s", (statements, message) => {
  const { messages } = compileText(`use pls\ngrid { x: 0 .. 1 [m], cells: 4 }\nparticles p\n${statements}`);
  expect(messages).toMatch(new RegExp(`${message}[^]*model.geo:5:`));
});
