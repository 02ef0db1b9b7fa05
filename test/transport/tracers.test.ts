import { expect, test } from "vitest";
import { runFile, runModel } from "../support/model.js";

test.each(["native", "gpu"])("tracers follow a quadratic flow, and are counted, on %s", async (backend) => {
  const { reports } = await runModel(
    `use fe
    grid { x: 0 .. 2 [m] periodic, y: 0 .. 1 [m], cells: (5, 3) }
    field V: vector in fe.Q2 = (y^2 / 1 [m s], 0)
    particles dye { per_cell: (2, 3) }
    field start at dye = x
    field kind at dye = if y < 0.45 [m] then 1 else 0
    evolve to 1 [s] by fe.courant(V) { fe.advect_tracers(V, dye) }
    field ratio = fe.tracer_ratio(kind, dye)
    field amount = fe.tracer_absolute(kind, dye)
    report error = max(abs(sin(pi * (x - start - y^2 / 1 [m]) / 2 [m])))
    report ratio = max(abs(ratio - clamp(4 / 3 - index.y, 0, 1))), amount = max(abs(amount - ratio))`,
    { backend },
  );
  expect(reports.error).toBeLessThan(1e-5);
  expect(reports.ratio).toBeLessThan(1e-6);
  expect(reports.amount).toBeLessThan(1e-6);
});

test("an empty cell takes its ratio from the tracers beside it, or from `otherwise`", async () => {
  const { fields } = await runModel(
    `use fe
    grid { x: 0 .. 3, cells: 3 }
    particles dye where x < 1
    field C = fe.tracer_ratio(x, dye)
    field D = fe.tracer_ratio(x, dye, otherwise: 7)`,
    { read: ["C", "D"] },
  );
  expect([...fields.C.values]).toEqual([0.5, 0.75, 0]);
  expect([...fields.D.values]).toEqual([0.5, 7, 7]);
});

test("the flow out of a cell through its faces is that of the element velocity", async () => {
  const { reports } = await runModel(
    `use fe
    grid { x: 0 .. 2 periodic, y: 0 .. 1 stretched fn(s) = s + s^2, z: 0 .. 1, cells: (3, 4, 2) }
    field V: vector in fe.Q2 = (sin(pi * x + 3 * y) * z^2, cos(pi * x) * exp(y * z), y^3 * z)
    let flow = fe.face_velocity(V)
    field error = div(flow) - mean(div(V), cells)
    report error = max(abs(error))`,
    { precision: "f64" },
  );
  expect(reports.error).toBeLessThan(1e-12);
});

test("stratified_convection.geo keeps the volume of its dense layer", async () => {
  const set = { n: 5, t_end: 1e-3, method: "vof" };
  const { reports } = await runFile("examples/stratified_convection.geo", { set });
  expect(reports.dense_part).toBeCloseTo(0.5, 5);
  expect(reports.v_rms).toBeGreaterThan(0);
});
