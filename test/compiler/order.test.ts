import { resolve } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const PIPELINES = `import type { Equations } from "./equations/form.js";
import { Pipeline } from "./pipeline.js";
import type { Stencils } from "./stencils/form.js";
declare const [discretise, fold]: [(program: Equations) => Stencils, (program: Stencils) => Stencils];
const start = new Pipeline<Equations>();
start.pass("discretise", discretise).pass("a", fold).pass("b", fold, { after: ["a"] });
start.pass("a", fold);
start.pass("discretise", discretise).pass("b", fold, { after: ["a"] }).pass("a", fold);
declare const program: Stencils;
program.body[0].kind === "assign";`;

test("a pass in the wrong order does not compile, nor one that looks for what its form has lost", () => {
  const path = resolve("src/compiler/trial.ts");
  const options = { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types: [] };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => (name === path ? PIPELINES : readFile(name));
  const program = ts.createProgram([path], options, host);
  const file = program.getSourceFile(path);
  const lines = program
    .getSemanticDiagnostics(file)
    .map(({ start }) => file.getLineAndCharacterOfPosition(start).line + 1);
  expect(lines).toEqual([7, 8, 10]);
});
