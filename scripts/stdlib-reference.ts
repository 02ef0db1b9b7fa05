// `npm run reference`: writes the reference of the standard library from its doc comments.
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { format } from "prettier";
import { host } from "../src/cli/editor-host.js";
import { isPublic } from "../src/compiler/syntax/modules.js";
import { codeBlock, commentAsMarkdown } from "../src/editor/markdown.js";
import { commentOf, headerOf, headingOf } from "../src/editor/names/documentation.js";
import type { Declaration } from "../src/editor/names/outline.js";
import { Resolver } from "../src/editor/names/resolve.js";
import { formatText } from "../src/format/format.js";

export const REFERENCE = fileURLToPath(new URL("../docs/stdlib-reference.md", import.meta.url));

const OPENING = `# Standard library reference

\`npm run reference\` writes this page from the comments in [stdlib/](../stdlib). [The standard library](stdlib.md) says
which module to choose.`;

const workspace = host.workspace(new Map());
const resolver = new Resolver(workspace, new Map(), []);

export async function stdlibReference(): Promise<string> {
  const modules = workspace.libraryModules().filter(isPublic).sort();
  const contents = modules.map((name) => `[\`${name}\`](#${name})`).join(" · ");
  const sections = await Promise.all(modules.map(sectionOn));
  return format([OPENING, contents, ...sections].join("\n\n"), { parser: "markdown" });
}

async function sectionOn(name: string): Promise<string> {
  const module = workspace.library(name);
  const members = resolver.membersOf({ name, module, facts: [] }).filter((member) => !member.module);
  return [
    `## ${name}`,
    prose(headerOf(module), module.path),
    ...(await Promise.all(members.map((member) => entryOn(`${name}.${member.name}`, member.declaration!)))),
  ].join("\n\n");
}

async function entryOn(name: string, declaration: Declaration): Promise<string> {
  const heading = headingOf(declaration);
  // With an empty body, a signature is something that the formatter can wrap.
  const wrapped = declaration.parameters ? String(await formatText(`${heading} {}`, name)) : heading;
  const signature = codeBlock(wrapped.replace(/ \{\}\n$/, ""), "text");
  return [`### \`${name}\``, signature, prose(commentOf(declaration), name)].join("\n\n");
}

function prose(comment: string, subject: string): string {
  if (!comment) throw new Error(`${subject} has no doc comment: write one on the lines above it`);
  return commentAsMarkdown(comment);
}

if (resolve(process.argv[1]) === fileURLToPath(import.meta.url)) {
  try {
    writeFileSync(REFERENCE, await stdlibReference());
  } catch (error) {
    console.error(`error: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
