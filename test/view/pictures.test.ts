// Each kind of field is shown in its place, with its value and unit. The fields are formulas of position.
import { rgb } from "d3-color";
import { interpolateViridis } from "d3-scale-chromatic";
import { afterAll, beforeAll, expect, test } from "vitest";
import { workspaces } from "../support/cli.js";
import { browser, eventually, serve } from "./support.js";

const workspace = workspaces();
const open = browser({ webgpu: false });
let server;
beforeAll(async () => void (server = await serve(workspace({ "model.geo": "" }), "model.geo")));
afterAll(() => server?.stop());

async function show(model, phase = "Finished") {
  await server.save(model);
  const viewer = await open(server.address + (phase === "Paused" ? "?paused" : ""));
  await viewer.shows("phase", phase);
  return viewer;
}

/** Picks from the lists, and checks two points of the picture against a formula. */
async function expectField(
  viewer,
  choices,
  name,
  formula,
  places = [
    [0.35, 0.4],
    [0.55, 0.6],
  ],
) {
  for (const [id, label] of Object.entries(choices)) await viewer.choose(id, label);
  await viewer.pictures(`${name} from`);
  for (const place of places) {
    const { value, position } = await viewer.probe(...place);
    expect(value / formula(...position), `${name} at ${position}`).toBeCloseTo(1, 4);
  }
}

test("scalars, vectors and tensors on a stretched grid, with no `evolve` or `save`", async () => {
  const viewer = await show(`
    grid { x: 1 [km] .. 3 [km], y: 1 [km] .. 3 [km] stretched fn(s) = s + s^2, cells: (8, 6) }
    field T [mK] = 1 [K] * x * y / 1 [km^2]
    field N at nodes = (x + 2 * y) / 1 [km]
    field V: vector [cm/yr] at faces = (3 * x, 4 * x) / 1 [km] * 1 [cm/yr]
    field S: symmetric [MPa] at edges = ((0, y), (y, 0)) / 1 [km] * 1 [MPa]
  `);
  await viewer.pictures(/^T from \S+ mK to \S+ mK$/);
  await viewer.shows("notes", "Arrows: V, up to 14.4 cm/yr");
  expect(await viewer.whiteInMiddle()).toBeGreaterThan(20);
  await viewer.choose("arrows", "None");
  await eventually(() => viewer.whiteInMiddle()).toBe(0);

  await expectField(viewer, {}, "T", (x, y) => 1000 * x * y);
  await expectField(viewer, { field: "N" }, "N", (x, y) => x + 2 * y);
  await expectField(viewer, { field: "V" }, "|V|", (x) => 5 * x);
  await expectField(viewer, { component: "y" }, "V.y", (x) => 4 * x);
  await expectField(viewer, { field: "S" }, "√(S:S/2)", (_, y) => y);

  await viewer.choose("field", "T");
  await viewer.page.fill("#min", "0");
  await viewer.page.fill("#max", "10000");
  await viewer.pictures("T from");
  const expectColour = async (fractionOf) => {
    const { value, colour } = await viewer.probe(0.42, 0.45);
    const { r, g, b } = rgb(interpolateViridis(fractionOf(value)));
    for (const [channel, level] of [r, g, b].entries())
      expect(Math.abs(colour[channel] - level)).toBeLessThan(4);
  };
  await expectColour((value) => value / 10000);
  await viewer.page.fill("#min", "100");
  await viewer.choose("scale", "Logarithmic");
  await viewer.pictures("T from");
  await expectColour((value) => Math.log10(value / 100) / 2);
});

test("slices in 3D, of the grid, of elements and of particles", async () => {
  const viewer = await show(`
    use fe
    grid { x: 1 .. 5, y: 1 .. 5, z: 1 .. 5, cells: 4 }
    field T = x + 10 * y + 100 * z
    field Q: scalar in fe.Q2 = x * y * z^2
    particles dust { per_cell: 6 }
    field mark at dust = x + 10 * y + 100 * z
  `);
  const linear = (x, y, z) => x + 10 * y + 100 * z;
  for (const [axis, name] of ["x", "y", "z"].entries()) {
    await viewer.choose("slice", `Across ${name}`);
    await viewer.page.fill(`#cut-${axis}`, String(axis + 1));
    await expectField(viewer, {}, "T", linear, [[0.35, 0.4]]);
    expect((await viewer.probe(0.5, 0.5)).position[axis]).toBe(2.5 + axis);
  }
  await expectField(viewer, { field: "Q" }, "Q", (x, y) => x * y * 4 ** 2);

  await viewer.choose("field", "dust.mark");
  // The particles lie from 1/12 to 11/12 of the way across each cell.
  await viewer.pictures("mark from 420.25 to 545.75");
  await viewer.choose("slice", "3D box");
  await viewer.pictures("mark from 120.25 to 545.75");
  await viewer.choose("field", "T");
  await viewer.pictures("T from 167.5 to 499.5");
});

test("elements on a mapped, periodic grid", async () => {
  const viewer = await show(`
    use fe
    param outer = 8
    grid { x: 0 .. 2 * pi periodic, y: 1 .. outer, cells: (12, 3), mapped: fn(p) = p.y * (cos(p.x), sin(p.x)) }
    field U: scalar in fe.Q2 = 30 + x + 2 * y
  `);
  await expectField(viewer, {}, "U", (x, y) => 30 + x + 2 * y, [
    [0.3, 0.5],
    [0.6, 0.5],
    [0.45, 0.25],
  ]);
});

test("a quadtree shows what it saves on its present leaves, and their outlines", async () => {
  const viewer = await show(`
    grid { x: 0 .. 4, y: 0 .. 4, cells: 4, refinements: 2 }
    for pass in 1 .. 2 { adapt(split: x < 2) }
    field T = 1 + x + 2 * y
    save T
  `);
  await expectField(viewer, {}, "T", (x, y) => 1 + x + 2 * y);
  expect((await viewer.probe(0.35, 0.4)).position[0] % 0.25).toBeCloseTo(0.125, 6);
  expect(await viewer.page.locator("#mesh").isVisible()).toBe(true);
});

test("a shell is a map, with no slices", async () => {
  const viewer = await show(`
    use coordinates
    grid { r: 1 .. 2, cells: (12, 4, 2), curved: coordinates.yin_yang }
    save R = r + 0 * lon
  `);
  await viewer.pictures("R");
  expect((await viewer.probe(0.45, 0.5)).value).toBeCloseTo(1.75, 4);
  expect(await viewer.page.locator("#slicing").isHidden()).toBe(true);
  expect(await viewer.page.locator("#machine").textContent()).toContain("2 patches of 12 × 4 × 2 cells");
});

test("particles move, and a saved value follows each step with no extra reports", async () => {
  const viewer = await show(
    `
    grid { x: 0 .. 4 [m], y: 0 .. 4 [m], cells: 16 }
    field ground = 1
    particles dye where x < 3 [m] { per_cell: 4 }
    field origin [m] at dye = x
    evolve to 1 [s] by 0.1 [s] {
      move(dye, dt * (0.5 [m/s], 0 [m/s]))
      every 1 [s] {
        save path = x - origin + y in [cm]
        report moved = mean(x - origin)
      }
    }
  `,
    "Paused",
  );
  await viewer.press("Step");
  await viewer.press("Step");
  // The lowest particle is 3.125 cm up.
  await viewer.pictures("path from 13.125 cm");
  await expectField(viewer, {}, "path", (_, y) => 10 + 100 * y);
  expect(await viewer.page.locator("#reports output").count()).toBe(0);
  await viewer.choose("field", "dye.origin");
  await viewer.pictures(/^origin .*at step 2$/);
  await expectField(viewer, {}, "origin", (x) => x - 0.1);

  await viewer.choose("field", "ground");
  await viewer.pictures(/^ground .*at step 2$/);
  await eventually(() => viewer.whiteInMiddle()).toBeGreaterThan(0);
  await viewer.page.uncheck("#particles");
  await eventually(() => viewer.whiteInMiddle()).toBe(0);
  await viewer.runToEnd();
  expect(parseFloat(await viewer.report("moved"))).toBeCloseTo(0.5, 5);
});

test("an `every` that changes the model is never entered early", async () => {
  const viewer = await show(`
    grid { x: 0 .. 1, cells: 4 }
    field count
    evolve to 7 by 1 {
      every 3 steps { count += 1; save twice = 2 * count }
    }
  `);
  await viewer.pictures("twice from 4 to 4");
});

test("an endless solve leaves the controls working, and can be paused", async () => {
  const viewer = await show(
    `
    grid { x: 0 .. 1, cells: 64 }
    field u = 1
    field w = 7
    for k in 1 .. 1e15 { u = 1 - u }
  `,
    "Running",
  );
  await viewer.choose("field", "w");
  await viewer.pictures("w from 7 to 7");
  await viewer.press("Pause");
  await viewer.shows("status", "within a step");
  await viewer.press("Play");
  await viewer.shows("phase", "Running");
});

test("a model with no grid shows its reports", async () => {
  const viewer = await show("for k in 1 .. 5 { report square = k^2 * 1 [km] in [km], tiny = 10^(-10 * k) }");
  expect(await viewer.report("square")).toBe("25 km");
  expect(await viewer.page.locator(".uplot").count()).toBe(2);
  await viewer.page.getByLabel("log", { exact: true }).last().check();
  await viewer.page.locator(".u-over").last().hover();
  await viewer.shows("reports", "1e-30 at turn = 3");
  await viewer.shows("absence", "no fields");
});
