// The host program, `model.ts`, and the module that holds its kernels. Loading ts-morph takes most of a
// second, so callers import this file only when they need it.
import { transform } from "sucrase";
import { Project, VariableDeclarationKind, type SourceFile } from "ts-morph";
import type { Kernels } from "../../../contract/plan.js";
import { BASE_UNITS } from "../../../contract/scales.js";
import { describeDimensions } from "../../equations/check/state/units.js";
import { inOwnGraph } from "../../ir/expr.js";
import { AXIS_NAMES } from "../../ir/grid.js";
import type { KernelProgram } from "../../kernels/form.js";
import { GENERATED } from "../naming.js";
import { printDefinition } from "./definition.js";
import { StatementPrinter } from "./statements.js";
import { Tables } from "./tables.js";

const RUNTIME_MODULE = "geoc/runtime";
/** ts-morph parses the whole file at every change, so the long parts go in afterwards. */
const STAND_IN = /\$standIn(\d+)/g;

/** `settings` names the params whose present values become their defaults. */
export const printHost = inOwnGraph((program: KernelProgram, settings: string[]): string => {
  const tables = new Tables();
  const printer = new StatementPrinter(program, tables);
  const [main, settle] = [program.body, program.settle].map((block) => printer.block(block).join("\n"));
  const loops = printer.loops.join("\n\n");
  const definition = printDefinition(program, tables, settings, [...printer.locals.values()]);
  const locals = [...printer.locals.keys()];
  const mentioned = (names: readonly string[], code: string): string[] => {
    const words = new Set(code.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\.[A-Za-z_]\w*/g, " ").match(/\w+/g));
    return names.filter((name) => words.has(name));
  };
  const unpack = (names: readonly string[], from: string): string[] => {
    const used = mentioned(names, main + settle + loops);
    return used.length ? [`const { ${used.join(", ")} } = ${from};`] : [];
  };

  const heldBack: string[] = [];
  const standIn = (code: string): string => `$standIn${heldBack.push(code) - 1}`;

  const file = newFile();
  const types = ["Definition", "HostProgram", "Model", "ModelOptions", "Run"].map((name) => ({
    name,
    isTypeOnly: true,
  }));
  const values = ["instantiate", ...mentioned(["hash", "MATH"], main + settle + loops + definition)];
  file.addImportDeclarations([
    { moduleSpecifier: RUNTIME_MODULE, namedImports: [...values, ...types], leadingTrivia: `${GENERATED}\n` },
    { moduleSpecifier: "./kernels.js", namedImports: ["kernels"] },
  ]);
  file.addInterface({
    name: "Params",
    isExported: true,
    docs: ["In SI units."],
    properties: program.params.map(({ name, value, measure }) => ({
      name: JSON.stringify(name),
      type: typeof value,
      docs: measure.dimensions.some(Boolean) ? [describeDimensions(measure.dimensions)] : [],
    })),
  });
  const geometry = program.pointSets.flatMap(({ name, cell }) =>
    [...AXIS_NAMES.slice(0, cell.length), "id"].map((part) => `${name}.${part}`),
  );
  const exposed = program.buffers.filter((buffer) => buffer.exposed).map((buffer) => buffer.name);
  const fieldNames = [...new Set([...exposed, ...geometry])].map((name) => JSON.stringify(name));
  file.addTypeAlias({ name: "FieldName", isExported: true, type: fieldNames.join(" | ") || "never" });
  file.addFunctions([
    {
      name: "createModel",
      isExported: true,
      docs: ["Allocates the fields and gives them their initial values."],
      parameters: [{ name: "options", type: "ModelOptions<Params>", hasQuestionToken: true }],
      returnType: "Promise<Model<Params, FieldName>>",
      statements: "return instantiate(definition, options);",
    },
    {
      name: "start",
      docs: ["The model's statements. Numbers here are in the kernels' units, in which a metre is `m`."],
      parameters: [{ name: "run", type: "Run<Params>" }],
      returnType: "HostProgram",
      statements: standIn(
        [
          ...unpack(["params", "grid", "levels", "clock", "batch", "slots", "resumption"], "run"),
          ...unpack(BASE_UNITS, "run.units"),
          ...locals.map((name) => `let ${name} = 0;`),
          `\nasync function* main(): AsyncGenerator<void, void> {\n${main}\n}\n`,
          `async function settle(): Promise<void> {\n${settle}\n}\n`,
          `${loops}\n`,
          `const locals = (): number[] => [${locals.join(", ")}];`,
          `const restore = (values: number[]): void => {\n[${locals.join(", ")}] = values;\n};`,
          "return { main, settle, locals, restore };",
        ].join("\n"),
      ),
    },
  ]);
  const kernelIndices = `{ ${program.kernels.map(({ name }, index) => `${name}: ${index}`).join(", ")} }`;
  addConstants(file, [
    { name: "kernel", initializer: standIn(kernelIndices) },
    { name: "measures", initializer: standIn(tables.measures.literal) },
    { name: "sites", initializer: standIn(tables.sites.literal) },
    { name: "definition", type: "Definition<Params>", initializer: standIn(definition), isExported: true },
  ]);
  return file.getFullText().replace(STAND_IN, (_, index: string) => heldBack[Number(index)]);
});

export function printKernelModule(kernels: Kernels): string {
  const file = newFile();
  file.addImportDeclaration({
    moduleSpecifier: RUNTIME_MODULE,
    namedImports: ["Kernels"],
    isTypeOnly: true,
    leadingTrivia: `${GENERATED}\n`,
  });
  addConstants(file, [
    { name: "kernels", type: "Kernels", initializer: JSON.stringify(kernels), isExported: true },
  ]);
  return file.getFullText();
}

/** The same program without its types, as a CommonJS module, whose imports the caller can supply. */
export function stripTypes(typescript: string): string {
  return transform(typescript, { transforms: ["typescript", "imports"], disableESTransforms: true }).code;
}

function newFile(): SourceFile {
  return new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true }).createSourceFile("model.ts");
}

function addConstants(
  file: SourceFile,
  constants: { name: string; type?: string; initializer: string; isExported?: boolean }[],
): void {
  file.addVariableStatements(
    constants.map(({ isExported, ...declaration }) => ({
      isExported,
      leadingTrivia: "\n",
      declarationKind: VariableDeclarationKind.Const,
      declarations: [declaration],
    })),
  );
}
