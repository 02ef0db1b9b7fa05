// Spells a host program as a CommonJS module, whose imports the caller can supply. This is what `geoc run` executes.
import type { KernelProgram } from "../../kernels/form.js";
import { braces, code, write, type Code, type Declaration, type Writer } from "./code.js";
import { describeHost } from "./program.js";

export const printScript = (program: KernelProgram): string =>
  withoutTypes(['"use strict";', ...describeHost(program, []).flatMap(spell)]);

export function withoutTypes(lines: Code[]): string {
  let text = "";
  const writer: Writer = {
    omitsTypes: true,
    write: (part) => (text += part),
    newLine: () => (text += "\n"),
    inlineBlock(inside) {
      text += "{\n";
      inside();
      text += "}";
    },
  };
  for (const line of lines) {
    write(writer, line);
    writer.newLine();
  }
  return text;
}

function spell(each: Declaration | Code): Code[] {
  if (typeof each !== "object") return [each];
  const exported = (name: string | undefined): string[] =>
    "isExported" in each && each.isExported ? [`exports.${name} = ${name};`] : [];
  switch (each.kind) {
    case "Interface":
    case "TypeAlias":
      return [];
    case "ImportDeclaration": {
      const names = each.namedImports.filter(({ isTypeOnly }) => !isTypeOnly).map(({ name }) => name);
      return [`const { ${names.join(", ")} } = require(${JSON.stringify(each.moduleSpecifier)});`];
    }
    case "Function": {
      const { name, isAsync, isGenerator, parameters = [], statements } = each;
      const head = `${isAsync ? "async " : ""}function${isGenerator ? "*" : ""} ${name}`;
      const names = parameters.map((parameter) => parameter.name).join(", ");
      return [code`${head}(${names}) ${braces(statements.flatMap(spell))}`, ...exported(name)];
    }
    case "VariableStatement": {
      const [{ name, initializer }] = each.declarations;
      return [code`${each.declarationKind} ${name} = ${initializer};`, ...exported(name)];
    }
  }
}
