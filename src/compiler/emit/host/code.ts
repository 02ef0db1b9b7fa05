// What a host program is described with: ts-morph's structures for its declarations, and its writer functions for the
// code inside them. Only ts-morph's types are named here, since loading it takes longer than compiling most models.
import type * as Morph from "ts-morph";

/** The part of ts-morph's writer that is in use. */
export interface Writer {
  write(text: string): unknown;
  newLine(): unknown;
  inlineBlock(inside: () => void): unknown;
  omitsTypes?: true;
}

export type Code = string | ((writer: Writer) => void);

/** A structure whose kind is given by name, as the numbers are among ts-morph's values. */
type Named<Kind extends keyof typeof Morph.StructureKind, Structure, Parts extends keyof Structure> = {
  kind: Kind;
} & Pick<Structure, Parts>;

export type Declaration =
  | (Named<"ImportDeclaration", Morph.ImportDeclarationStructure, "moduleSpecifier" | "isTypeOnly"> & {
      namedImports: { name: string; isTypeOnly?: boolean }[];
    })
  | Named<"Interface", Morph.InterfaceDeclarationStructure, "name" | "isExported" | "docs" | "properties">
  | Named<"TypeAlias", Morph.TypeAliasDeclarationStructure, "name" | "isExported" | "type">
  | (Named<
      "Function",
      Morph.FunctionDeclarationStructure,
      "name" | "isExported" | "isAsync" | "isGenerator" | "docs" | "parameters" | "returnType"
    > & { statements: (Declaration | Code)[] })
  | (Named<"VariableStatement", Morph.VariableStatementStructure, "isExported"> & {
      declarationKind: `${Morph.VariableDeclarationKind.Const | Morph.VariableDeclarationKind.Let}`;
      declarations: [{ name: string; type?: string; initializer: Code }];
    });

export const variable = (
  declarationKind: "const" | "let",
  name: string,
  initializer: Code,
  { type, isExported }: { type?: string; isExported?: boolean } = {},
): Declaration => ({
  kind: "VariableStatement",
  declarationKind,
  isExported,
  declarations: [{ name, type, initializer }],
});

export function write(writer: Writer, part: Code): void {
  if (typeof part === "string") writer.write(part);
  else part(writer);
}

/** For a template whose holes are code. */
export const code =
  (texts: TemplateStringsArray, ...holes: Code[]): Code =>
  (writer) =>
    texts.forEach((text, index) => {
      writer.write(text);
      if (index < holes.length) write(writer, holes[index]);
    });

export const joined =
  (parts: Code[], separator: string): Code =>
  (writer) =>
    parts.forEach((part, index) => {
      if (index) writer.write(separator);
      write(writer, part);
    });

export const braces =
  (lines: Code[]): Code =>
  (writer) =>
    writer.inlineBlock(() => {
      for (const line of lines) {
        write(writer, line);
        writer.newLine();
      }
    });

export const annotation =
  (type: string): Code =>
  (writer) =>
    writer.omitsTypes || writer.write(`: ${type}`);

export const arrayOf = (items: Code[]): Code => code`[${joined(items, ", ")}]`;

type Entries = Record<string, Code | number | boolean | undefined>;

const propertiesOf = (entries: Entries): Code[] =>
  Object.entries(entries).flatMap(([key, value]) => {
    if (typeof value === "function") return [code`${key}: ${value}`];
    return value === undefined ? [] : [value === key ? key : `${key}: ${value}`];
  });

/** A string is code here too. Entries that are undefined are left out. */
export const objectOf = (entries: Entries): Code => code`{ ${joined(propertiesOf(entries), ", ")} }`;

/** The same with a line for each entry. */
export const tableOf = (entries: Entries): Code =>
  braces(propertiesOf(entries).map((each) => code`${each},`));

/** Each entry as a literal. */
export const literals = (data: object): Record<string, string> =>
  Object.fromEntries(Object.entries(data).map(([key, value]) => [key, JSON.stringify(value)]));

/** Names that are declared only if some code uses them. */
export class Scope {
  private readonly wanted = new Set<string>();

  constructor(
    private readonly names: readonly string[],
    private readonly outer?: Scope,
  ) {}

  /** Gives the name back, to be printed. */
  readonly use = (name: string): string => {
    if (this.names.includes(name)) this.wanted.add(name);
    else this.outer?.use(name);
    return name;
  };

  get used(): string[] {
    return this.names.filter((name) => this.wanted.has(name));
  }
}
