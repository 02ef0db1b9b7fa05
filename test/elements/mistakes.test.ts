import { expect, test } from "vitest";
import { snapshotMistakes } from "../errors/snapshot.js";
import { compileText, runModel } from "../support/model.js";

const FIELDS = `use fe, stokes, time
grid { x: 0 .. 1, y: 0 .. 1, cells: 2 }
field u: scalar in fe.Q1
field V: vector in fe.Q2
field P: scalar in fe.DP1
let w = test(u)
`;
const mapped = (height: string): string =>
  `use fe\ngrid { x: 0 .. 1, y: 0 .. 1, cells: 2, mapped: fn(p) = (p.x, p.y * (${height})) }\n`;
const WEDGE = mapped("1 + p.x");
const explicitly = (form: string): string =>
  `${FIELDS}evolve to 1 by 1 {\n  solve u with time.euler { ${form} = 0 }\n}`;

snapshotMistakes("elements", {
  "a squared test function": `${FIELDS}solve u { integral(u * w^2) = 0 }`,
  "a function of a test function": `${FIELDS}solve u { integral(u * sin(w)) = 0 }`,
  "a test function outside an integral": `${FIELDS}solve u { integral(u * w) = w }`,
  "a test function outside a form": `${FIELDS}report total = integral(w)`,
  "a term with no test function": `${FIELDS}solve u { integral(u * w - 1) = 0 }`,
  "a strong form": `${FIELDS}solve u { div(grad(u)) = 1 }`,
  "a form that is a vector": `${FIELDS}solve V { integral(V.x * test(V)) = 0 }`,
  "an unknown that is not tested": `${FIELDS}solve V, P { integral(dot(V, test(V))) = 0 }`,
  "the test function of a grid field": `${FIELDS}field T\nsolve T { integral(T * test(T)) = 0 }`,
  "unknowns of both kinds": `${FIELDS}field T\nsolve u, T { integral(u * w) = 0; T = u }`,
  "the free slip of a staggered grid": `${FIELDS}boundary V { all: stokes.free_slip(V) }`,
  "a derivative in a boundary": `${FIELDS}boundary u { top: dot(grad(u), normal) = 1 }`,
  "a boundary for a discontinuous field": `${FIELDS}boundary P { top: P = 1 }`,
  "a jump away from a face": `${FIELDS}u = fe.jump(P)`,
  "an explicit scheme with no ddt": explicitly("integral(u * w)"),
  "a mass that cannot be lumped": explicitly("integral(dot(grad(ddt(u)), grad(w)) - w)"),
  "a rule for an element": `${FIELDS}field a: scalar in fe.gauss(2)`,
  "an element with no shapes": `${FIELDS}field a: scalar in { continuous: true }`,
  "nodes that do not meet": `${FIELDS}field a: scalar in fe.lagrange([0, 0.5])`,
  "a node twice": `${FIELDS}field a: scalar in fe.lagrange([0, 0, 1])`,
  "a place and an element": `${FIELDS}field a: scalar at nodes in fe.Q1`,
  "a number for a rule": `${FIELDS}report total = integral(u, rule: 3)`,
  "a rule with no points": `${FIELDS}report total = integral(u, rule: fe.gauss(0))`,
  "differences on a mapped grid": `${WEDGE}field T\nboundary T { all: T = 0 }\nsolve T { div(grad(T)) = 1 }`,
  "a sample of a mapped grid": `${WEDGE}field u: scalar in fe.Q1\nreport probe = sample(u, (0.5, 0.5))`,
  "essential free slip on a slope": `${WEDGE}field V: vector in fe.Q1\nboundary V { all: dot(V, normal) = 0 }`,
});

test("an inverted element stops the run at the grid's line", async () => {
  const run = runModel(`${mapped("1 - 1.5 * p.x")}field u: scalar in fe.Q1\nreport total = integral(u)`);
  await expect(run).rejects.toThrow(/turns an element inside out.*x = 0\.75.*\n +┌─ model\.geo:2:/);
});

test.each([
  [2, "Q1", "Q1", "0", true],
  [2, "Q2", "Q2", "0", true],
  [2, "Q2", "DQ1", "0", true],
  [2, "Q1", "DP1", "0", true],
  [1, "Q1", "Q1", "0", true],
  [2, "Q1", "Q1", "fe.pressure_stabilisation(P, 1)", false],
  [2, "Q1", "P0", "0", false],
  [2, "Q2", "Q1", "0", false],
  [2, "Q2", "DP1", "0", false],
  [1, "Q2", "DP1", "0", false],
])("in %iD, %s with %s and %s: a warning is %s", (dimensions, velocity, pressure, added, isUnstable) => {
  const { messages } = compileText(`use fe, krylov
grid { x: 0 .. 1, ${dimensions === 2 ? "y: 0 .. 1, " : ""}cells: 2 }
field V: vector in fe.${velocity}
field P: scalar in fe.${pressure}
solve V, P with krylov.minres { fe.stokes(V, P, grad(V), 0) + ${added} = 0 }`);
  expect(messages).toMatch(
    isUnstable ? /^warning: these elements are an unstable pair.*\n +┌─ model\.geo:5:/ : /^$/,
  );
});
