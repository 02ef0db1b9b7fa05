// A proc is specialised once for each signature, and each call still has its own fields, state and faults.
import { describe, expect, test } from "vitest";
import { constant, mul } from "../../src/compiler/ir/build.js";
import { findAll, inGraph } from "../../src/compiler/ir/expr.js";
import { printProgram } from "../../src/compiler/ir/print.js";
import { statementsOf } from "../../src/compiler/ir/program.js";
import { compileText, runModel } from "../support/model.js";

const discretised = (text) => compileText(text, { stopAfter: "discretise" }).program;
const specialisations = (text, name) => discretised(text).procs.filter((proc) => proc.name === name).length;

describe("solves", () => {
  const poisson = (names, solved = names) => `use multigrid
    grid { x: 0 .. 1, cells: 8 }
    field ${names[0]}
    field k = 2
    ${names
      .slice(1)
      .map((name) => `field ${name}`)
      .join("\n")}
    ${names.map((name, at) => `field f${name} = ${16 * (at + 1)}\nboundary ${name} { all: ${name} = 0 }`).join("\n")}
    ${solved.map((name) => `solve ${name} with multigrid.auto { k * div(grad(${name})) + f${name} = 0 }`).join("\n")}`;

  test("that are identical add no proc and no sweep", () => {
    const sizeOf = (program) => [
      program.procs.length,
      statementsOf(program).filter(({ kind }) => kind === "sweep").length,
    ];
    const one = sizeOf(discretised(poisson(["A", "B", "C"], ["A"])));
    expect(sizeOf(discretised(poisson(["A", "B", "C"])))).toEqual(one);
    expect(sizeOf(discretised(poisson(["A", "B", "C"], ["A", "A", "A"])))).toEqual(one);
  });

  test("that share a proc each find their own solution", async () => {
    const { fields } = await runModel(poisson(["A", "B", "C"]), { read: ["A", "B", "C"] });
    // The parabola, raised by h^2/4 of its curvature, since the wall lies between two points.
    for (const [at, name] of ["A", "B", "C"].entries()) {
      expect(fields[name].values).toHaveLength(8);
      for (const [cell, value] of fields[name].values.entries()) {
        const x = (cell + 0.5) / 8;
        expect(value).toBeCloseTo(4 * (at + 1) * (x * (1 - x) + 1 / 256), 4);
      }
    }
  });

  test("each name their own field when a condition is missing", () => {
    const { messages } = compileText(poisson(["A", "B"]).replace(/boundary.*/g, ""));
    expect(messages).toMatch(
      /`A` has no boundary condition[^]*solve A[^]*`B` has no boundary condition[^]*solve B/,
    );
  });

  test("name their own line when they fail", async () => {
    const text = poisson(["A", "B"]).replace("solve B", "k = 0\nsolve B");
    await expect(runModel(text)).rejects.toThrow("solve B");
  });

  test("give the stencils of their equations, without their schemes", () => {
    const program = discretised(`use time
      grid { x: 0 .. 1 periodic, cells: 8 }
      field T; field C
      evolve to 1 by 0.1 { solve T, C with time.rk4 { ddt(T) = div(grad(T)); ddt(C) = T } }`);
    const [solve, ...others] = statementsOf(program).filter(({ kind }) => kind === "solve");
    expect([others, solve.unknowns.map(({ name }) => name)]).toEqual([[], ["T", "C"]]);
    expect(solve.blocks[0].map(({ proc }) => program.procs[proc].name)).toEqual(["time.rk4"]);
    const reads = inGraph(program.graph, () =>
      solve
        .residuals((value) => mul(constant(10), value))
        .map((stencil) =>
          findAll([stencil], "load").map(({ buffer, offset }) => `${buffer.name}[${offset}]`),
        ),
    );
    expect(reads.map((each) => each.sort())).toEqual([
      ["T[-1]", "T[0]", "T[1]"],
      ["C[0]", "T[0]"],
    ]);
  });

  test.each([
    ["check", /solve A\n(.*\n)* *call multigrid\.auto\n/],
    ["discretise", /proc multigrid\.auto#(\d+)\([^]*solve B\n(.*\n)* *call multigrid\.auto#\1\(.*\bB\b/],
  ])("are printed after %s", (stopAfter, pattern) => {
    expect(printProgram(compileText(poisson(["A", "B"]), { stopAfter }).program)).toMatch(pattern);
  });

  test("are printed even if only their scheme can make sense of them", () => {
    const text = `grid { x: 0 .. 1, cells: 8 }\nfield u\nproc idle(system) {}\nsolve u with idle { u = normal.x }`;
    expect(printProgram(discretised(text))).toMatch(/solve u\n *no stencils: `normal` means nothing/);
  });
});

describe("calls", () => {
  // The points lie at 0.5, 1.5, 2.5 and 3.5. Past a wall held at w, a field has the value 2w - u.
  const HEAD = `grid { x: 0 .. 4, cells: 4 }
    proc bend(target, u) { target = div(grad(u)) }
    field a = x^2; field b = 2 * x^2; field p; field q\n`;
  const bent = async (text) => {
    const { fields } = await runModel(HEAD + text, { read: ["p", "q"] });
    return [specialisations(HEAD + text, "bend"), [...fields.p.values], [...fields.q.values]];
  };

  test("share a proc if their conditions differ only in the fields that they read", async () => {
    const text = `field wa = 1; field wb = 3
      boundary a { all: a = wa }
      boundary b { all: b = wb }
      bend(p, a); bend(q, b)`;
    expect(await bent(text)).toEqual([1, [3.5, 2, 2, -28.5], [9, 4, 4, -55]]);
  });

  test("with other conditions do not", async () => {
    const text = `boundary a { all: a = 0 }
      boundary b { all: dot(grad(b), normal) = 0 }
      bend(p, a); bend(q, b)`;
    expect(await bent(text)).toEqual([2, [1.5, 2, 2, -30.5], [4, 4, 4, -12]]);
  });

  test("tell a field that is passed twice from two fields", async () => {
    const text = `${HEAD}proc add(u, v) { u += 2 * v; u += 2 * v }
      add(a, b); add(b, b); p = 1; add(q, p)
      report a = max(a), b = max(b), q = max(q)`;
    expect(specialisations(text, "add")).toBe(2);
    expect((await runModel(text)).reports).toEqual({ a: 110.25, b: 220.5, q: 4 });
  });

  test("tell places and precisions apart, but not units", async () => {
    const text = `${HEAD}proc halve(u) { u /= 2; u += sum(u) }
      field T = 2 [K]; field m = 4 [kg]; field n at nodes = 2; wide field w = 2
      halve(T); halve(m); halve(n); halve(w)
      report T = max(T), m = max(m), n = max(n), w = max(w)`;
    expect(specialisations(text, "halve")).toBe(3);
    expect((await runModel(text)).reports).toEqual({ T: 5, m: 10, n: 6, w: 5 });
  });

  test("keep their own `kept` fields and variables", async () => {
    const text = `${HEAD}proc tally(target, u) {
        kept field total = 0; kept var turns = 0
        total += u; turns += 1
        target = total + 100 * turns
      }
      for k in 1 .. 3 { tally(p, a); if k > 1 { tally(q, b) } }
      report p = max(p), q = max(q)`;
    expect(specialisations(text, "tally")).toBe(1);
    expect((await runModel(text)).reports).toEqual({ p: 336.75, q: 249 });
  });

  test("name their own field when it is not finite", async () => {
    const text = `${HEAD}proc invert(target, u) { target = 1 / u }\nb = 0\ninvert(p, a); invert(q, b)`;
    expect(specialisations(text, "invert")).toBe(1);
    await expect(runModel(text)).rejects.toThrow("`q`");
  });

  test("share what the compiler keeps for the whole run", () => {
    const text = `${HEAD}boundary a { all: dot(grad(a), normal) = -a^4 }
      proc show() { report top = max(a) }
      show(); show()`;
    const { variables } = compileText(text, { stopAfter: "inline" }).program;
    // One for each wall.
    expect(variables.filter(({ name }) => name === "wall_failed")).toHaveLength(2);
  });

  test("are fused as if they were written out", () => {
    const kernels = (text) => compileText(`${HEAD}${text}\nreport total = sum(p + q)`).program.kernels.length;
    expect(kernels("proc scale(target, u) { target = u / max(u) }\nscale(p, a); scale(q, b)")).toBe(
      kernels("p = a / max(a); q = b / max(b)"),
    );
  });

  test("see the clock advance after their last change to a field", async () => {
    const text = `${HEAD}proc advance() { p += dt; report seen = t - max(p) }\nevolve to 1 by 0.5 { advance() }`;
    expect((await runModel(text)).series.seen).toEqual([0, 0]);
  });
});

describe("a basis that is used again", () => {
  const HEAD = `grid { x: 0 .. 4, cells: 4 }
    field u = x
    var most = 9
    fn point(cell) = fn(stagger) {
      assert cell < most, "out of reach"
      [{ index: stack([cell]), weight: 1 }]
    }
    fn through(cell, weight) = fn(stagger) = [{ index: stack([cell]), weight: weight }]\n`;

  test("is told from one that sees other values", async () => {
    const reports =
      "report a = max(gather(u, through(1, 2))), b = max(gather(u, through(2, 1))), c = max(gather(u, through(1, 2)))";
    expect((await runModel(HEAD + reports)).reports).toEqual({ a: 3, b: 2.5, c: 3 });
  });

  test("makes its assertions again", async () => {
    const text = `${HEAD}report a = max(gather(u, point(2)))\nmost = 1\nreport b = max(gather(u, point(2)))`;
    await expect(runModel(text)).rejects.toThrow("out of reach");
  });
});
