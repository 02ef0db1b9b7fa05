// Particles on every kind of grid, against the geometry's own formulas.
import { describe, expect, test } from "vitest";
import { compileText, runModel } from "../support/model.js";

const STRETCHED =
  "x: -1 .. 1 stretched fn(s) = sinh(3 * (s - 0.4)), y: -1 .. 1 stretched fn(s) = s + s^2, cells: (n, n + 2)";
const RING =
  "phi: 0 .. 2 * pi periodic, r: 1 .. 2 stretched fn(s) = s + s^2, cells: (4 * n, n), curved: coordinates.polar";
const ANNULUS =
  "x: 0 .. 2 * pi periodic, y: 1 .. 2 stretched fn(s) = s + s^2, cells: (4 * n, n), mapped: fn(p) = p.y * (cos(p.x), sin(p.x))";
const SKEWED = "x: -1 .. 1, y: -1 .. 1, cells: n, mapped: fn(p) = (p.x + 0.3 * p.y, p.y + 0.1 * p.x * p.y)";
const SHELL = "r: 1 .. 2 stretched fn(s) = s + s^2, cells: (3 * n, n, 3), curved: coordinates.yin_yang";
const MERIDIAN = "r: 1 .. 2, z: 0 .. 1 stretched fn(s) = s + s^2, cells: n, curved: coordinates.axisymmetric";

const on = (grid: string, text: string): string =>
  `use basis, coordinates, fe, markers, mpm\nparam n = 8\ngrid { ${grid} }\n${text}`;
const reportsOn = async (grid: string, text: string, options = {}) =>
  (await runModel(on(grid, text), options)).reports;

function expectSmall(reports: Record<string, number>, count: number, limit: number): void {
  expect(Object.keys(reports)).toHaveLength(count);
  for (const [name, error] of Object.entries(reports)) expect.soft(Math.abs(error), name).toBeLessThan(limit);
}

describe("a rigid rotation", () => {
  const turned = (velocity: string, where: string): string => `${velocity}
    particles p where ${where} { per_cell: 1, jitter: 1 }
    field start at p = [x, y]
    param steps = 40
    evolve to 1.5 * pi by 1.5 * pi / steps { markers.advect(V, p) }
    report error = max(norm((x - start[1], y + start[0])))`;
  const LINEAR = "field V: vector at faces = (-y, x)\nboundary V { all: V = (-y, x) }";
  const SPIN =
    "field V: vector at faces = coordinates.rotation(1)\nboundary V { all: V = coordinates.rotation(1) }";
  const AT_NODES = "field V: vector at nodes = (-y, x)";

  // These grids hold the velocity exactly, which leaves the error of the steps: 1.5 pi r dt^4 / 120.
  test.each([
    ["stretched axes", STRETCHED, turned(LINEAR, "x^2 + y^2 < 0.8")],
    ["a mapped grid", SKEWED, turned(AT_NODES, "x^2 + y^2 < 0.6")],
    ["a stretched ring", RING, turned(SPIN, "x > 1")],
  ])("is followed on %s", async (_, grid, text) => {
    expect((await reportsOn(grid, text)).error).toBeLessThan(2e-5);
  });

  test("is followed to fourth order, in steps of many cells", async () => {
    const errors = [];
    for (const steps of [10, 20]) {
      const options = { set: { steps, n: 64 }, precision: "f64" };
      errors.push((await reportsOn(STRETCHED, turned(LINEAR, "abs(x^2 + y^2 - 0.5) < 0.01"), options)).error);
    }
    expect(Math.log2(errors[0] / errors[1])).toBeCloseTo(4, 1);
  });

  test("is followed by tracers in a mapped annulus, to the order of the elements", async () => {
    const text = turned("field V: vector in fe.Q2 = (-y, x)", "1.2 < norm((x, y)) < 1.8").replace(
      "markers.advect(V, p)",
      "move(p, markers.rk4(fn(offset) = dt * sample(V, p.position + offset)))",
    );
    const errors = [];
    for (const n of [2, 4]) errors.push((await reportsOn(ANNULUS, text, { set: { n } })).error);
    expect(errors[1]).toBeLessThan(1e-3);
    expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(2.8);
  });

  test("takes markers across the seam to second order, and turns what they carry", async () => {
    const text = `field V: vector at faces = coordinates.rotation((0, 1, 0))
      boundary V { all: V = coordinates.rotation((0, 1, 0)) }
      particles p where random(1) < 20 / n^2 { per_cell: 1, jitter: 1 }
      field start at p = [x, y, z]
      field still at p = coordinates.from_cartesian([1, 2, 2])
      field arrow at p = still
      field S: symmetric at p = outer(still, still)
      evolve to pi / 2 by pi / (4 * n) { markers.advect(V, p, steady: [still], spinning: [arrow, S]) }
      let wanted = coordinates.from_cartesian([2, 2, -1])
      report place = max(norm((x - start[2], y - start[1], z + start[0])))
      report steady = max(norm(still - coordinates.from_cartesian([1, 2, 2])))
      report arrow = max(norm(arrow - wanted)) / 3, tensor = max(norm(S - outer(wanted, wanted))) / 9`;
    const [coarse, fine] = [await reportsOn(SHELL, text), await reportsOn(SHELL, text, { set: { n: 16 } })];
    expect(fine.steady).toBeLessThan(1e-4);
    for (const name of ["place", "arrow", "tensor"]) {
      expect.soft(fine[name], name).toBeLessThan(0.02);
      expect.soft(Math.log2(coarse[name] / fine[name]), name).toBeGreaterThan(1.7);
    }
  });
});

describe("`move`", () => {
  test.each([
    [
      "a periodic stretched axis",
      "x: 0 .. 2 periodic stretched fn(s) = s + s^3, y: 0 .. 1 stretched fn(s) = s^2, cells: 40",
    ],
    [
      "a periodic map",
      "x: 0 .. 2 periodic, y: -0.2 .. 1.2, cells: 40, mapped: fn(p) = (p.x, p.y + 0.1 * (p.x - 1)^4)",
    ],
  ])("goes just as far as it is told across %s, however long or short the way", async (_, grid) => {
    const reports = await reportsOn(
      grid,
      `particles p where 0 < y < 0.3 { per_cell: 1, jitter: 1 }
      field start at p = position
      fn off(way) = max(norm((mod(x - start.x - way.x + 1, 2) - 1, y - start.y - way.y)))
      move(p, (4.7, 0.6))
      report far = off((4.7, 0.6))
      move(p, (-5.3, -0.55))
      report back = off((-0.6, 0.05))
      for k in 1 .. 200 { move(p, (1e-7, -1e-7)) }
      report slow = off((-0.6 + 2e-5, 0.05 - 2e-5))`,
    );
    expectSmall(reports, 3, 4e-6);
  });

  test.each([STRETCHED, SKEWED])("lets particles out through the true wall of %s", async (grid) => {
    const reports = await reportsOn(
      grid,
      `particles p { jitter: 1, outflow: all }
      let lean = if grid.mapped then 1 else 0
      # The skewed top is the line through (-0.7, 0.9) and (1.3, 1.1), and the left side that through (-1.3, -0.9).
      fn stays(q) = q.y < 1 + lean * 0.1 * (q.x - 0.3) and q.x > -1 + lean * q.y / 3
      report expected = sum(1, stays(p.position + (0, 0.5))), before = p.count
      move(p, (0, 0.5))
      report left = p.count`,
    );
    expect(reports.left).toBe(reports.expected);
    expect(reports.left).toBeLessThan(0.9 * reports.before);
  });

  test.each([
    [ANNULUS, "particles p\nmove(p, -position)", /too long to follow through the map|has left the grid/],
    [
      SHELL,
      "field V: vector at faces = (1, 0, 0)\nparticles p\ndt = 1\nmarkers.advect(V, p)",
      /past the halo/,
    ],
    ["x: 0 .. 1 stretched fn(s) = s + s^2, cells: 20000", "particles p", /at most 16384 cells/],
  ])("stops the run where it cannot be right, on %s", async (grid, text, message) => {
    await expect(reportsOn(grid, text)).rejects.toThrow(message);
  });
});

describe("volumes", () => {
  test.each([
    [STRETCHED, 4, 1e-6],
    [RING, 3 * Math.PI, 1e-6],
    [ANNULUS, 3 * Math.PI, 1e-6],
    [SKEWED, 4, 1e-6],
    [MERIDIAN, 3 * Math.PI, 1e-6],
    [SHELL, (28 / 3) * Math.PI, 5e-3],
  ])("add up to that of %s, and stay with their particles", async (grid, volume, tolerance) => {
    const reports = await reportsOn(
      grid,
      `particles p where y < 0.1 { per_cell: 3 }
      move(p, displacement_of((0.5 - p.cell[dim - 1]) * up, p))
      insert(p, y >= 0.1)
      report sum = sum(p.volume), integral = integral(1, p)`,
    );
    for (const found of Object.values(reports))
      expect(Math.abs(Number(found) / volume - 1)).toBeLessThan(tolerance);
  });

  test.each([RING, ANNULUS])("have true edges, and weight an integral, on %s", async (grid) => {
    const reports = await reportsOn(
      grid,
      `particles p { per_cell: 4 }
      report arc = max(abs(p.size.x / (norm((x, y)) * 2 * pi / (16 * n)) - 1)), depth = sum(p.size.y) / (16 * n) - 1
      report moment = integral(x^2, p) / (15 * pi / 4) - 1`,
    );
    expectSmall(reports, 3, 2e-4);
  });
});

describe("gather and scatter", () => {
  test.each([
    ["linear(p)", "faces"],
    ["bspline(p)", "faces"],
    ["gimp(p, p.size)", "nodes"],
  ])("by %s at %s are exact for linear fields on stretched axes", async (shape, place) => {
    const reports = await reportsOn(
      STRETCHED,
      `particles p { jitter: 1 }
      let b = basis.${shape}
      field q at p = random(1)
      field T = 3 + x - 2 * y
      field V at ${place} = (2 * x + y, 3 * x - y)
      field U at nodes = random(2)
      boundary T { all: T = 3 + x - 2 * y }
      boundary V { all: V = (2 * x + y, 3 * x - y) }
      field seen = { T: gather(T, b), V: gather(V, b), L: grad(gather(V, b)), U: gather(U, b), slope: grad(gather(U, b)).x }
      let is_off_corners = abs(x) < 0.7 or abs(y) < 0.7
      report T = max(abs(seen.T - 3 - x + 2 * y), is_off_corners), V = max(norm(seen.V - (2 * x + y, 3 * x - y)))
      report L = max(norm(seen.L - stack([(2, 1), (3, -1)])))
      report transposed = sum(U * scatter(fn(w) = q * w + q * grad(w).x, b)) / sum(q * (seen.U + seen.slope)) - 1
      report conserved = sum(scatter(fn(w) = q * w * up, b, faces)).y / sum(q) - 1
      report moment = sum(x * scatter(fn(w) = q * w, b)) / sum(q * x) - 1
      report constant = max(abs(basis.average(7 + 0 * q, b) - 7))`,
    );
    expectSmall(reports, 7, 3e-5);
  });

  test("take true gradients on a mapped grid", async () => {
    const reports = await reportsOn(
      SKEWED,
      `particles p { jitter: 1 }
      field T at nodes = 3 + x - 2 * y
      field u in fe.Q2 = x * y
      let b = basis.linear(p)
      report T = max(abs(gather(T, b) - 3 - x + 2 * y)), slope = max(norm(grad(gather(T, b) + x^2) - (1 + 2 * x, -2)))
      report sampled = max(norm(sample(grad(u), 0.9 * p.position) - 0.9 * (y, x)))
      report transposed = sum(T * scatter(fn(w) = grad(w).y, b)) / p.count + 2`,
    );
    expectSmall(reports, 4, 3e-5);
  });

  test("take gradients with the turning of curved axes", async () => {
    const reports = await reportsOn(
      MERIDIAN,
      `particles p { jitter: 1 }
      field V at nodes = (r, z - r)
      field T at nodes = r * z
      let b = basis.linear(p)
      let L = grad(gather(V, b))
      report hoop = max(abs(L[2, 2] - 1)), shear = max(abs(L[1, 0] + 1)), spreading = max(abs(div(gather(V, b)) - 3))
      report transposed = sum(T * scatter(fn(w) = grad(w).r, b)) / sum(z, p) - 1`,
    );
    expectSmall(reports, 4, 3e-5);
    const ring = await reportsOn(
      RING,
      `particles p { jitter: 1 }
      field V at nodes = coordinates.rotation(1)
      field T at nodes = sin(phi)
      let b = basis.linear(p)
      report strain = max(norm(sym(grad(gather(V, b))))), spin = max(abs(abs(curl(gather(V, b))) - 2))
      report slope = max(abs(r * grad(gather(T, b)).phi - cos(phi))) / (pi / (4 * n))`,
    );
    expect(Math.max(ring.strain, ring.spin)).toBeLessThan(3e-5);
    expect(ring.slope).toBeLessThan(1);
  });

  test("turn vectors and tensors across the seam", async () => {
    const reports = await reportsOn(
      SHELL,
      `particles p { per_cell: (3, 3, 1) }
      let b = basis.linear(p)
      let u = coordinates.from_cartesian([0.6, 0, 0.8])
      field own at p = u
      field weight = scatter(fn(w) = w * p.volume, b, centres)
      field U = scatter(fn(w) = w * p.volume * own, b, centres)
      field S = scatter(fn(w) = w * p.volume * outer(own, own), b, centres)
      field push = scatter(fn(w) = p.volume * dot(grad(w), own - dot(own, up) * up), b, centres)
      report vector = max(norm(U / weight - u)), tensor = max(norm(S / weight - outer(u, u)))
      report back = max(norm(gather(U / weight, b) - own))
      report divergence = mean(push / weight * dot(u, up) * r) * 3 / 2 - 1`,
      { set: { n: 12 } },
    );
    expectSmall(reports, 4, 0.05);
  });
});

// A mapped cell's arcs are parabolas, which leave out this much of its volume.
test.each([
  [RING, 0],
  [ANNULUS, (Math.PI / 8) ** 4 / 480],
])("tracers follow elements, measure their volume and keep their numbers on %s", async (grid, excess) => {
  const reports = await reportsOn(
    grid,
    `field V: vector in fe.Q2 = coordinates.rotation(1)
    particles p { per_cell: 2 }
    field start at p = [x, y]
    field phase at p = 1
    report filled = max(abs(fe.tracer_absolute(phase, p) - 1))
    evolve to pi / 8 by pi / 160 { fe.advect_tracers(V, p) }
    report moved = max(norm((x, y) - cos(t) * stack(start) - sin(t) * (-start[1], start[0])))
    remove(p, random(1) < 0.6)
    field ratio = 1
    fe.control_tracers(p, phase, ratio)
    report sparse = mean(if markers.count(p) < 3 then 1 else 0)`,
    { set: { n: 4 } },
  );
  expect(Math.abs(reports.filled - excess)).toBeLessThan(1e-5);
  expect(reports.moved).toBeLessThan(3e-4);
  expect(reports.sparse).toBeLessThan(0.3);
});

describe("markers", () => {
  test.each([STRETCHED, RING, SKEWED, SHELL])("are refilled, merged and split on %s", async (grid) => {
    const reports = await reportsOn(
      grid,
      `particles p where random(1) < 0.3 and abs(x - 0.5) > 0.3 { per_cell: 2, jitter: 1 }
      field heat at p = 5
      markers.refill(p, 1)
      report fewest = min(markers.count(p))
      duplicate(p, true)
      duplicate(p, true)
      move(p, displacement_of((stack([0.2 + 0.6 * random(2, a) for a in axes]) - p.fraction), p))
      var before = p.count
      markers.merge(p, fields: heat, max_count: 3)
      report merged = 1 - p.count / before, drift = max(abs(heat - 5))
      field V: vector at nodes = coordinates.radius()
      before = p.count
      dt = 1
      markers.split(V, p, max_count: 1000)
      report gain = p.count / before`,
    );
    expect(reports.fewest).toBeGreaterThan(0);
    expect(reports.merged).toBeGreaterThan(0.05);
    expect(reports.drift).toBe(0);
    expect(reports.gain).toBe(2);
  });

  test("keep their cells in a stretched box that follows a pure shear", async () => {
    const { slip } = await reportsOn(
      STRETCHED,
      `field V: vector at faces = (x, -y)
      boundary V { all: V = (x, -y) }
      particles p { jitter: 1 }
      field start at p = p.cell + p.fraction
      dt = 0.01
      markers.advect(V, p, markers.rk2, follow_walls: true)
      report slip = max(norm(p.cell + p.fraction - start))`,
    );
    // The walls take one Euler step, which is dt^2 / 2 short, and the least cell is 0.15 wide.
    expect(slip).toBeLessThan(5e-4);
  });
});

test.each([
  [RING, "particles p\nreport far = max(p.position.x)", /no `position`/],
  [
    RING,
    "field V: vector at faces\nparticles p\nfield S: symmetric at p\nmarkers.rotate(V, p, S)",
    /spinning/,
  ],
  [RING, "particles p\nlet body = mpm.body(p, 1, mpm.elastic(1, 0.3))", /straight axes/],
  [SKEWED, "particles p\nlet body = mpm.body(p, 1, mpm.elastic(1, 0.3))", /straight axes/],
  [SKEWED, "field T\nreport here = sample(T, (0, 0))", /only around particles/],
  [
    SHELL,
    "particles p\nfield T = div(scatter(fn(w) = w * up, basis.linear(p), centres))\nfield U = scatter(fn(w) = w * up, basis.linear(p), centres)",
    /store it in a field/,
  ],
  [SHELL, "particles p\nfield U = scatter(fn(w) = up, basis.linear(p), combine: max)", /mix the axes/],
])("what cannot be right is refused, on %s: %s", (grid, text, message) => {
  expect(compileText(on(grid, text), { stopAfter: "discretise" }).messages).toMatch(message);
});
