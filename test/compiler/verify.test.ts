// Each verifier, on a program that has been broken in the way that it looks for.
import { describe, expect, test } from "vitest";
import { printC } from "../../src/compiler/emit/c/index.js";
import { kernelSetOf } from "../../src/compiler/emit/kernels.js";
import { constant, loadHere, rewriter, variableOf } from "../../src/compiler/ir/build.js";
import { inGraph, node } from "../../src/compiler/ir/expr.js";
import { mapKernel } from "../../src/compiler/ir/kernel.js";
import { addBuffer, allStatements, mapExpressions, statement } from "../../src/compiler/ir/program.js";
import { verify } from "../../src/compiler/verify.js";
import { compileText } from "../support/model.js";

const MODEL = `grid { x: 0 .. 1, cells: 8 }
field u = x
field w = 1
boundary u { all: u = 0 }
evolve to 1 by 0.001 {
  field a = div(grad(u))
  boundary a { all: a = 0 }
  field b = div(grad(a))
  boundary b { all: b = 0 }
  u += dt * div(grad(b))
}
report top = max(u * w)`;

function broken(stopAfter, harm, removed = []) {
  const { program } = compileText(MODEL, { stopAfter });
  const last = (kind) =>
    allStatements(program.body).findLast((each) => each.kind === kind && !each.folds?.length);
  inGraph(program.graph, () => harm(program, last));
  return () => verify(program, stopAfter, removed);
}

const farther = () =>
  rewriter((expr) =>
    expr.op === "load" ? node({ op: "load", buffer: expr.buffer, offset: [expr.offset[0] + 1] }) : undefined,
  );

describe("a verifier finds", () => {
  test.each([
    ["check", "not among the program's storage", (program) => program.buffers.pop()],
    ["check", "outside any loop", ({ body }) => body.push(statement({ kind: "break" }, body[0].site))],
    [
      "check",
      "before discretising",
      ({ buffers }, last) => (last("assign").values[0] = loadHere(buffers[0], 1)),
    ],
    [
      "discretise",
      "continuous node",
      (_, last) => (last("sweep").stores[0].value = node({ op: "coordinate", axis: 0 })),
    ],
    [
      "discretise",
      "past its last point",
      (_, last) => Object.assign(last("sweep"), mapExpressions(last("sweep"), farther())),
    ],
    ["fuse", "writes one buffer twice", (_, last) => last("sweep").stores.push(last("sweep").stores[0])],
    [
      "fuse",
      "holds nothing",
      (program, last) => {
        const spare = addBuffer(program, {
          name: "spare",
          span: last("sweep").site,
          wide: false,
          spare: true,
        });
        last("sweep").stores[0].value = loadHere(spare, 1);
      },
    ],
    ["sharing", "wrong number of uniforms", (_, last) => last("launch").values.push(constant(1))],
    [
      "sharing",
      "reads the host's `t`",
      ({ kernels, variables }) => (kernels[0] = mapKernel(kernels[0], () => variableOf(variables[0]))),
    ],
    [
      "kernels",
      "while other points read it",
      ({ buffers }) => {
        const [a, b] = ["a", "b"].map((wanted) => buffers.find(({ name }) => name === wanted));
        b.id = a.id;
      },
    ],
    [
      "kernels",
      "`w` is read while it holds nothing",
      ({ buffers }) => {
        const [w, b] = ["w", "b"].map((wanted) => buffers.find(({ name }) => name === wanted));
        b.id = w.id;
      },
    ],
  ])("after `%s`: %s", (pass, complaint, harm) => {
    expect(broken(pass, () => {})).not.toThrow();
    expect(broken(pass, harm)).toThrow(complaint);
  });

  test("a node that an earlier pass should have removed", () => {
    expect(broken("discretise", () => {}, ["fold"])).toThrow("a `fold` node is left");
  });
});

test("a model's code owes nothing to what is compiled before it is printed", () => {
  const alone = printC(kernelSetOf(compileText(MODEL).program));
  const { program } = compileText(MODEL);
  compileText("grid { x: 0 .. 2, y: 0 .. 1, cells: 4 }\nfield T = sin(x) * y\nreport m = mean(T)");
  expect(printC(kernelSetOf(program))).toEqual(alone);
});
