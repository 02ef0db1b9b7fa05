import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import { printHost, printKernelModule } from "../../src/compiler/emit/host/typescript.js";
import { printKernels } from "../../src/compiler/emit/kernels.js";
import { ROOT, workspaces } from "../support/cli.js";
import { BACKENDS, compileText } from "../support/model.js";

const MODEL = `use time
param n = 4
param lifetime = 1 [s]
grid { x: 0 .. 1 [km], cells: n }
field T = 64 [K]
evolve to 10 [s] by 1 [s] { solve T with time.euler { ddt(T) = -T / lifetime } }`;

/** It never calls `dispose`, and must end all the same. */
const PROGRAM = `import { createModel } from "./decay/model.js";

const model = await createModel({ backend: process.argv[2] as "js", params: { lifetime: 2 } });
await model.step(2);
const { values } = await model.read("T");
await model.write("T", values.map((value, index) => value * index));
model.set("lifetime", 4);
await model.step();
console.log(JSON.stringify([model.backend, model.time, ...(await model.read("T")).values]));

export function mistakes(): void {
  // @ts-expect-error: no such param
  model.set("lifetim", 1);
  // @ts-expect-error: not a number
  model.set("lifetime", "1 s");
  // @ts-expect-error: no such field
  void model.read("P");
}
`;

const EXAMPLES = join(ROOT, "examples");
/** Between them, they have every kind of host statement. */
const KINDS = [
  "heat",
  "geotherm",
  "sinker",
  "fe_convection",
  "slump",
  "rift",
  "shell_convection",
  "adaptive_planet",
];
const VARIED = {
  empty: "",
  scalars: `param hot = true
param rock = "granite"
var a = 1
var done = false
while not done { a += 1; done = a == 3 or a == 4 and hot }
if hot { if not hot { a = erf(a) } else { a = mod(a, 2) } }
if a == 1 { if a == 2 { a = 0 } }
for k in 1 .. a { if k > 2 { break }; report k }
evolve until t > 1 [yr] { dt = 1 [yr] / a; every 2 steps { report a } }
assert a > 0, "{a} in {rock}", "a hint"`,
  names: `param class = 1 [m]
param __proto__ = 2
param constructor = 3
param η = 4 [Pa s^(1/2)]
grid { x: 0 .. class periodic, cells: 4 }
var run = __proto__ * constructor
wide field m = η * run
evolve to 1 by 1 / max(m / η) { m *= 2; every 1 { save m } }`,
  box: "grid { x: 0 .. 1, cells: 4 }\nresize(grid.min, 2 * grid.max)\nreport right_end = max(x)",
  ...Object.fromEntries(KINDS.map((name) => [name, readFileSync(join(EXAMPLES, `${name}.geo`), "utf8")])),
};

/** The kernels' code is only text to TypeScript, and megabytes of it. */
const shortened = <Of>(kernels: Of): Of =>
  JSON.parse(JSON.stringify(kernels, (_, part) => (typeof part === "string" ? part.slice(0, 200) : part)));

const here = workspaces()({ "decay.geo": MODEL, "main.ts": PROGRAM, "package.json": '{ "type": "module" }' });

beforeAll(async () => {
  expect((await here.geoc("build", "decay.geo", "--out", "decay", "--set", "n=3")).code).toBe(0);
  mkdirSync(here.path("node_modules"));
  symlinkSync(ROOT, here.path("node_modules/geoc"), "junction");
  for (const name of ["main", "decay/model", "decay/kernels"]) {
    const options = { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 };
    here.write(`${name}.js`, ts.transpile(here.read(`${name}.ts`), options));
  }
});

test("the program, and the host programs of varied models, pass tsc --strict", () => {
  const roots = [here.path("main.ts")];
  for (const [name, text] of Object.entries(VARIED)) {
    const { program, messages } = compileText(text, { path: join(EXAMPLES, name) });
    expect(program, messages).toBeDefined();
    here.write(`${name}/model.ts`, printHost(program!, []));
    here.write(`${name}/kernels.ts`, printKernelModule(shortened(printKernels(program!))));
    roots.push(here.path(name, "model.ts"));
  }
  const checked = ts.createProgram(roots, {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    verbatimModuleSyntax: true,
    typeRoots: [join(ROOT, "node_modules/@types")],
    types: ["node"],
    paths: { "geoc/runtime": [join(ROOT, "src/runtime/index.ts")] },
  });
  const own = checked.getSourceFiles().filter(({ fileName }) => fileName.startsWith(here.folder));
  expect(own).toHaveLength(2 * roots.length + 1);
  const errors = own.flatMap((file) => [
    ...checked.getSyntacticDiagnostics(file),
    ...checked.getSemanticDiagnostics(file),
  ]);
  expect(
    errors.map(
      ({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`,
    ),
  ).toEqual([]);
});

test.each(BACKENDS)("the program runs on %s, and ends by itself", async (backend) => {
  const { code, stdout, stderr } = await here.node("main.js", backend).ended;
  expect([code, stderr]).toEqual([0, ""]);
  expect(JSON.parse(stdout)).toEqual([backend, 3, 0, 12, 24]);
});
