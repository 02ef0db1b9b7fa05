import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { REFERENCE, stdlibReference } from "../../scripts/stdlib-reference.js";
import { parse } from "../../src/compiler/syntax/parse.js";

const page = readFileSync(REFERENCE, "utf8");

test("every public name has a doc comment, and the page is current: if not, `npm run reference`", async () => {
  expect(await stdlibReference()).toBe(page);
});

test("the page has every name that the parser finds, and none that is private", () => {
  for (const file of readdirSync("stdlib").filter((name) => !name.startsWith("_"))) {
    const module = file.replace(".geo", "");
    const { statements } = parse({ path: file, text: readFileSync(`stdlib/${file}`, "utf8"), library: true });
    const names = statements.flatMap((each) => each.names ?? each.name ?? []).map(({ text }) => text);
    const section = page.split(`\n## ${module}\n`)[1].split("\n## ")[0];
    const listed = section.match(/(?<=^### `\w+\.)\w+/gm);
    expect(listed.sort()).toEqual(names.filter((name) => !name.startsWith("_")).sort());
  }
  expect(page).not.toMatch(/^#+ `?_/m);
});
