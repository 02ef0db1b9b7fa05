// Particles cross seams, and none is lost or counted twice.
import { expect, test } from "vitest";
import { ROOT } from "../support/cli.js";
import { expectSameBits, misfit, rankSpaces, runOn, stateIn, type Ranks } from "./ranks.js";

const space = rankSpaces();

/** Each sum is of whole numbers, so that its order does not matter. */
const DRIFT = `use basis
grid { x: 0 .. 3 periodic, y: 0 .. 2, cells: (30, 21) }
field V: vector at faces = (1 + 0.5 * y, 0.4 * sin(2 * pi * x / 3))
particles dust where (x - 1)^2 + (y - 1)^2 < 0.8 { per_cell: 2, jitter: 1, seed: 5, outflow: top or bottom }
field weight at dust = floor(8 * random(1))
field seen at dust = 0
let cell = basis.nearest(dust)
fn floor_row(stagger) = [{ index: (dust.cell.x, 0), weight: 1 }]
fn down_column(stagger) = [{ index: (index.x, 0), weight: 1 }]
field load
field heaviest
field column
evolve until step >= 24 by 0.15 {
  move(dust, dt * gather(V, basis.linear_at(dust, dt / 2 * gather(V, basis.linear(dust)))))
  load = scatter(fn(w) = w * weight, basis.nearest(dust), nodes)
  heaviest = scatter(fn(w) = weight + dust.fraction.x, basis.bspline(dust), centres, combine: max, otherwise: -1)
  column = gather(scatter(fn(w) = w * weight, floor_row, centres), down_column)
  seen += gather(load + heaviest + column, cell)
  every 5 steps {
    duplicate(dust, random(2, step) < 0.1)
    move(dust, if dust.fresh then (1.4, 0) else 0)
    insert(dust, x > 2.5 and gather(heaviest, cell) < 0 and random(3, step) < 0.2)
    remove(dust, random(4, step) < 0.05)
    resize(grid.min, (3, grid.max.y * 1.01))
  }
}
report count = dust.count, ids = sum(dust.id), weights = sum(weight)`;

test.each<[string, Ranks[]]>([
  ["native", ["2x1", "1x3", "2x2"]],
  ["gpu", ["2x1"]],
])("seeding, moving, copying and scattering do not depend on the split, on %s", async (backend, splits) => {
  await expectSameBits(space({ "model.geo": DRIFT }), splits, "--backend", backend);
});

test("rows of a file go to the ranks that own them, even if there are more ranks than cells", async () => {
  const rows = Array.from({ length: 40 }, (_, row) => `${((row * 37) % 40) / 20},${row}`);
  const model = `use basis
    grid { x: 0 .. 2 periodic, cells: 3 }
    data listed(x) from "rows.csv" { mass }
    particles stones from listed
    field mass at stones = listed(stones).mass
    field load
    evolve until step >= 4 by 1 {
      move(stones, 0.5 * up)
      load += scatter(fn(w) = w * mass, basis.nearest(stones), centres)
    }
    report total = sum(load)`;
  const folder = space({ "model.geo": model, "rows.csv": ["x,mass", ...rows].join("\n") });
  const [{ reports }] = await expectSameBits(folder, [4], "--backend", "js");
  expect(reports.total).toBe((4 * 39 * 40) / 2);
});

const MARKERS = `use markers, stokes
grid { x: 0 .. 1, y: 0 .. 1, cells: 20 }
particles rock { per_cell: 3, jitter: 0.5 }
field is_block at rock = abs(x - 0.45) < 0.15 and abs(y - 0.7) < 0.15
field rho
field eta averaged harmonic
field V: vector at faces
field P
boundary V { all: stokes.free_slip(V) }
evolve until step >= 8 {
  markers.to_grid(rho, if is_block then 2 else 1, rock)
  markers.to_grid(eta, if is_block then 10 else 1, rock, mean: "harmonic")
  solve V, P with stokes.auto {
    div(2 * eta * sym(grad(V))) - grad(P) - rho * up = 0
    div(V) = 0
  }
  dt = 0.8 * spacing / max(norm(V))
  markers.advect(V, rock)
}
report depth = mean(y, is_block), count = rock.count`;

test.each([
  [
    "the granular collapse",
    `${ROOT}/examples/granular_collapse.geo`,
    "sand",
    ["--set", "h=2cm", "--set", "duration=0.3"],
    ["4x1", "1x2", "3x1"],
  ],
  ["markers in Stokes flow", "markers_model.geo", "rock", [], [2, 3, "2x2"]],
])("%s matches one process, and loses no particle", async (_, model, set, words, splits) => {
  const folder = space({ "markers_model.geo": MARKERS });
  const stem = model.replace(/.*\/|\.geo/g, "");
  const endOn = async (ranks: Ranks) => {
    await runOn(folder, ranks, model, "--precision", "f64", ...words);
    const state = stateIn(folder.path(`on-${ranks}/${stem}.checkpoint`));
    const along = (axis: string) =>
      state[`${set}.cell.${axis}`].map((cell, at) => cell + state[`${set}.fraction.${axis}`][at]);
    return { ids: state[`${set}.id`], places: [...along("x"), ...along("y")] };
  };
  const expected = await endOn(1);
  for (const ranks of splits) {
    const { ids, places } = await endOn(ranks);
    expect(ids).toEqual(expected.ids);
    expect(misfit(places, expected.places), `on ${ranks}`).toBeLessThan(1e-6);
  }
});

test("fields and particles cross between the patches of a sphere", async () => {
  const model = `use coordinates, markers
    grid { r: 1 .. 2, cells: (24, 8, 3), curved: coordinates.yin_yang }
    field V: vector at faces = coordinates.rotation((0, 1, 0))
    field T = x + y * z
    boundary T { bottom, top: T = 0 }
    particles dust where abs(lon) < 0.2 and abs(lat) < 0.2
    evolve to pi / 2 by 0.1 {
      markers.advect(V, dust, markers.rk2)
      T += 0.001 * div(grad(T))
    }
    report south = mean(z / r, dust), heat = integral(T^2)`;
  const [{ reports }] = await expectSameBits(space({ "model.geo": model }), ["2x2x1"], "--backend", "js");
  expect(reports.south).toBeCloseTo(-1, 1);
});

test.each<[string, Ranks[]]>([
  ["x: -2 .. 2 stretched fn(s) = s + s^2, y: -2 .. 2 stretched fn(s) = exp(2 * s), cells: (20, 15)", ["2x2"]],
  ["x: 0 .. 2 * pi periodic, y: 1 .. 2, cells: (24, 9), mapped: fn(p) = p.y * (cos(p.x), sin(p.x))", ["3x1"]],
  ["r: 1 .. 2 stretched fn(s) = s + s^2, cells: (18, 6, 6), curved: coordinates.yin_yang", [2]],
])("markers do not depend on the split of %s", async (grid, splits) => {
  const model = `use basis, coordinates, markers
    grid { ${grid} }
    field V: vector at nodes = coordinates.rotation(if dim == 2 then 1 else (0, 1, 0)) + 0.1 * coordinates.radius()
    particles dust where x > 0 { per_cell: 1, jitter: 1, outflow: all }
    field weight at dust = floor(1e4 * dust.volume)
    field load
    field seen at dust = 0
    evolve until step >= 8 by 0.15 {
      markers.advect(V, dust, markers.rk2)
      load += scatter(fn(w) = w * weight, basis.nearest(dust), centres)
      # This also fills the halos of patches, which may hold anything until they are read.
      seen = gather(load, basis.nearest(dust))
    }
    report count = dust.count, weights = sum(weight), volume = max(dust.volume)`;
  await expectSameBits(space({ "model.geo": model }), splits, "--backend", "js");
});
