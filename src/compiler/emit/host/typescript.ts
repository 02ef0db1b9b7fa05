// Has ts-morph write the files of `geoc build`: the host program, `model.ts`, and the module that holds its kernels.
import { Project, StructureKind, type StatementStructures, type WriterFunction } from "ts-morph";
import type { Kernels } from "../../../contract/plan.js";
import type { KernelProgram } from "../../kernels/form.js";
import { GENERATED } from "../naming.js";
import { variable, type Code, type Declaration } from "./code.js";
import { describeHost, RUNTIME_MODULE } from "./program.js";

/** `settings` names the params whose present values become their defaults. */
export const printHost = (program: KernelProgram, settings: string[]): string =>
  printFile(describeHost(program, settings));

export const printKernelModule = (kernels: Kernels): string =>
  printFile([
    {
      kind: "ImportDeclaration",
      moduleSpecifier: RUNTIME_MODULE,
      namedImports: [{ name: "Kernels" }],
      isTypeOnly: true,
    },
    variable("const", "kernels", JSON.stringify(kernels), { type: "Kernels", isExported: true }),
  ]);

/** From one structure, since ts-morph parses the whole file again at every change. */
function printFile(declarations: Declaration[]): string {
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  return project
    .createSourceFile("model.ts", { statements: [GENERATED, ...declarations.map(structureOf)] })
    .getFullText();
}

function structureOf(each: Declaration | Code): StatementStructures | WriterFunction | string {
  if (typeof each !== "object") return each;
  const inner = each.kind === "Function" && { statements: each.statements.map(structureOf) };
  const apart = each.kind === "VariableStatement" && each.isExported && { leadingTrivia: "\n" };
  return { ...each, ...inner, ...apart, kind: StructureKind[each.kind] } as StatementStructures;
}
