// Work fields share storage only where no value could be lost.
import { expect, test } from "vitest";
import { BACKENDS, compileText, runModel } from "../support/model.js";

const GRID = `grid { x: 0 .. 8, cells: 8 }
  field u
  proc add(value) {
    field work = value
    u += mean(work)
    # Reading it from next door keeps it in memory. The slope of each value cancels.
    u += max(abs(shift(mirrored(work), 0, 1) - work)) - value / x
  }`;
const saved = (text) =>
  compileText(text, { skip: ["sharing"] }).program.buffers.length - compileText(text).program.buffers.length;

test.each(BACKENDS)("three calls of a proc take one work field on %s", async (backend) => {
  const model = `${GRID}\nadd(x); add(2 * x); add(4 * x)\nreport total = mean(u)`;
  expect(saved(model)).toBe(2);
  expect((await runModel(model, { backend })).reports.total).toBe(28);
});

test.each([
  [
    "is read in a later turn of a loop",
    "field held = 3 * x\nfor k in 1 .. 2 { u += max(held); add(x) }",
    2 * (22.5 + 4),
  ],
  [
    "is kept between calls",
    "for k in 1 .. 2 { add(x); kept field held\nheld += 1; u += max(held) }",
    4 + 1 + 4 + 2,
  ],
  ["is written in part", "field held = 1\nadd(x); held = 3 where x < 4; u += mean(held)", 4 + 2],
])("a field that %s keeps its values", async (_, body, total) => {
  const { reports } = await runModel(`${GRID}\nproc main() {\n${body}\n}\nmain()\nreport total = mean(u)`);
  expect(reports.total).toBe(total);
});

test("multigrid gives the same bits", async () => {
  const model = `use stokes, multigrid
    grid { x: 0 .. 1, y: 0 .. 1, cells: 10 }
    field T; field V: vector at faces; field P
    boundary T { all: T = x }
    boundary V { all: stokes.free_slip(V) }
    for turn in 1 .. 2 {
      solve T with multigrid.cycles { div(grad(T)) = dot(V, up) }
      solve V, P with stokes.multigrid { div(2 * 10^T * sym(grad(V))) - grad(P) + T * up = 0; div(V) = 0 }
    }`;
  const [apart, shared] = [
    await runModel(model, { read: ["T", "P"], skip: ["sharing"] }),
    await runModel(model, { read: ["T", "P"] }),
  ];
  expect(shared.fields).toEqual(apart.fields);
});

test.each(BACKENDS)("scatters, and the work fields of particles, take turns on %s", async (backend) => {
  // The particles lie at 0.25, 0.75, … 7.75. Those beyond 6 are removed, and still take up room.
  const model = `use basis
    grid { x: 0 .. 8, cells: 8 }
    particles dust { per_cell: 2, jitter: 0 }
    remove(dust, x > 6)
    var total = 0
    proc add(value) {
      field own at dust = value
      field sums = scatter(fn(w) = w * (own - min(own)), basis.nearest(dust), centres)
      total += max(sums - mean(sums))
    }
    add(x); add(2 * x); add(4 * x)
    report found = total`;
  expect(saved(model)).toBe(4);
  expect((await runModel(model, { backend })).reports.found).toBe(7 * (5 + 5.5 - 33 / 8));
});
