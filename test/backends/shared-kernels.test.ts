// Equal work on different fields runs the same code, and still acts on its own fields.
import { describe, expect, test } from "vitest";
import { kernelSetOf, printKernels } from "../../src/compiler/emit/kernels.js";
import { workspaces } from "../support/cli.js";
import { BACKENDS, compileText, runModel } from "../support/model.js";

const workspace = workspaces();

/** Each field is a parabola that the stencil and the sides hold exactly, scaled by its number. */
const solves = (names: string[]): string =>
  [
    "use krylov",
    "grid { x: 0 .. 1, cells: 8 }",
    ...[...new Set(names)].flatMap((name, at) => [
      `param load_${name} = ${at + 1}`,
      `field ${name}: scalar at nodes`,
      `boundary ${name} { all: ${name} = 0 }`,
    ]),
    ...names.map((name) => `solve ${name} with krylov.cg { div(grad(${name})) + load_${name} = 0 }`),
  ].join("\n");

test.for([false, true])("more solves make no more kernels, split: %s", (split) => {
  const counts = ["a", "ab", "abc", "aaa"].map((names) => {
    const { program, messages } = compileText(solves([...names]));
    expect(messages).toBe("");
    const { c, js, wgsl } = printKernels(program, undefined, kernelSetOf(program, { split }));
    return [c.kernels.length, js.match(/^function /gm).length, wgsl.routines.length];
  });
  expect(counts[0][0]).toBeGreaterThan(10);
  for (const each of counts.flat()) expect(each).toBeLessThanOrEqual(1.1 * counts[0][0]);
});

test("the order in which operands were first met does not matter", () => {
  const { program } = compileText(`grid { x: 0 .. 1, cells: 8 }
    field a; field b; field c; field d; field p; field q
    report first = sum(d) + sum(c)
    p = (a + b + sin(a)) * cos(b)
    report between = sum(p)
    q = cos(d) * (sin(c) + (d + c))
    report last = sum(q)`);
  const uses = kernelSetOf(program).plan.kernels.filter(({ name }) => /_[pq](_|$)/.test(name));
  expect(uses).toHaveLength(2);
  expect(uses[1].call.kernel).toBe(uses[0].call.kernel);
});

describe.each(BACKENDS)("on %s", (backend) => {
  test("each solve finds its own field", async () => {
    const { fields } = await runModel(solves([..."abc"]), { backend, read: [..."abc"] });
    for (const [at, name] of [..."abc"].entries())
      for (const [node, value] of fields[name].values.entries())
        expect(value).toBeCloseTo(((at + 1) * (node / 8) * (1 - node / 8)) / 2, 5);
  });

  test("a fault names the field and line of its own use", async () => {
    const text = `grid { x: 0 .. 1, cells: 8 }
      field u = x; field v = x - 0.5; field a; field b
      report first = sum(u) + sum(v)
      a = sqrt(u)
      report between = sum(a)
      b = sqrt(v)
      report last = sum(b)`;
    const uses = kernelSetOf(compileText(text).program).plan.kernels.filter(({ name }) =>
      /_[ab](_|$)/.test(name),
    );
    expect(uses[1].call.kernel).toBe(uses[0].call.kernel);
    await expect(runModel(text, { backend })).rejects.toThrow(/`b`.*model\.geo:6/s);
  });
});

test("explain and build list a shared kernel once", async () => {
  const here = workspace({ "m.geo": solves([..."ab"]) });
  const { stdout } = await here.geoc("explain", "m.geo");
  await here.geoc("build", "m.geo", "--out", "built");
  const listed = stdout.match(/(?<=^ {2})k\d+_\w+/gm).map((name) => `${name}.wgsl`);
  expect(listed).toHaveLength(kernelSetOf(compileText(solves([..."ab"])).program).shared.length);
  expect(here.list("built").filter((name) => name.endsWith(".wgsl"))).toEqual(listed.sort());
  expect(stdout).toMatch(/also for b.*, at m\.geo:10: solve b/);
});
