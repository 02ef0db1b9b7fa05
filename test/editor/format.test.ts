// The standard layout, through Prettier.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { format } from "prettier";
import { describe, expect, test } from "vitest";
import { tokenize } from "../../grammar/tokens.js";
import { parse } from "../../src/compiler/syntax/parse.js";
import plugin from "../../src/format/plugin.js";
import { runs } from "../property/runs.js";

const layOut = (text, options = {}) => format(text, { parser: "geoc", plugins: [plugin], ...options });
const lines = (...each) => `${each.join("\n")}\n`;

/** Undefined if the text does not parse. */
function treeOf(text) {
  const { statements, diagnostics } = parse({ path: "", text, library: false });
  if (!diagnostics.length)
    return JSON.stringify(statements, (key, part) => (key === "span" ? undefined : part));
}

const commentsOf = (text) => tokenize(text).comments.map(({ image }) => image.trimEnd());
const spellingsOf = (text) =>
  tokenize(text).tokens.flatMap(({ image }) => ([",", ";", "\n"].includes(image) ? [] : [image]));

async function expectFaithful(text, options = {}) {
  const formatted = await layOut(text, options);
  expect(treeOf(formatted)).toBe(treeOf(text));
  expect(commentsOf(formatted)).toEqual(commentsOf(text));
  expect(spellingsOf(formatted)).toEqual(spellingsOf(text));
  expect(await layOut(formatted, options)).toBe(formatted);
  return formatted;
}

const CASES = {
  operators: ["let a=-b ^ - 2*( c−1.50E+3 )≤d . x [ 0,1 ]", "let a = -b^-2 * (c − 1.50E+3) ≤ d.x[0, 1]"],
  units: ["param k=3[ W/m   K ]*1[MPa^-n / s]", "param k = 3 [W/m K] * 1 [MPa^-n / s]"],
  fields: [
    "kept wide field V:vector[cm/yr]at faces like(a)=0",
    "kept wide field V: vector [cm/yr] at faces like (a) = 0",
  ],
  "keywords as names": ["evolve to-to by(by)-at (1){}", "evolve to -to by (by) - at(1) {}"],
  records: ['let r={... a;b:"{ c }",}', 'let r = { ...a, b: "{ c }" }'],
  data: [
    'data crust( depth[km] )from"a.csv"{T[degC],rho [kg/m^3]="Density",missing:-9999}\nparticles m from seeds{seed:1}',
    'data crust(depth [km]) from "a.csv" { T [degC], rho [kg/m^3] = "Density", missing: -9999 }\nparticles m from seeds { seed: 1 }',
  ],
  "blank lines": [
    "\n\na=1;b=2\n\n\n\nif a {\n\n c=1\n\n d=2\n\n}\n\n",
    "a = 1\nb = 2\n\nif a {\n  c = 1\n\n  d = 2\n}",
  ],
  "blocks on one line": [
    "boundary T{top:T=0;left,right:T=1;}",
    "boundary T { top: T = 0; left, right: T = 1 }",
  ],
  "blocks that open together": ["if a {b=1}\nelse\n{\nb=2}", "if a {\n  b = 1\n} else {\n  b = 2\n}"],
  "an opened list": ["grid {x:0..1\ncells:8}", "grid {\n  x: 0 .. 1,\n  cells: 8,\n}"],
  "a function as an argument": ["f(a,fn(b){\nb\n})", "f(a, fn(b) {\n  b\n})"],
  "an equation, term by term": [
    "solve T {\nddt(T) = a # one\n      - b # two\n# three\n+ c\n-d = 0\n}",
    "solve T {\n  ddt(T) = a  # one\n    - b  # two\n    # three\n    + c\n  -d = 0\n}",
  ],
  "an equation that starts with a plus": ["solve T { a = 0; +b = 0\n}", "solve T {\n  a = 0;\n  +b = 0\n}"],
  "comments in a column": [
    "a=1       # one\nb = 100   # two\nc=2   # three",
    "a = 1     # one\nb = 100   # two\nc = 2  # three",
  ],
  "a column that the code outgrows": [
    "a=1      # one\nb=1+2+3  # two",
    "a = 1          # one\nb = 1 + 2 + 3  # two",
  ],
  "comments where no line can end": ["f(a # one\n, b # two\n.c)", "f(\n  a,  # one\n  b.c,  # two\n)"],
  "comments alone": ["proc p() { # one\n\n\n#two  \n}\n# three", "proc p() {  # one\n\n  #two\n}\n# three"],
};

test.each(Object.entries(CASES))("%s", async (_, [text, expected]) => {
  expect(await expectFaithful(text)).toBe(`${expected}\n`);
});

test("a long line is wrapped at its loosest operators, then inside its brackets", async () => {
  const text = lines(
    "let flux = alpha * beta - gamma * delta + epsilon",
    "let eta = if is_weak then mantle else lithosphere",
    "step(gravity: 9.81, damping: 0.025, flip: 0.99, n: 2)",
    "every 10 steps { save temperature; report peak }",
  );
  expect(await expectFaithful(text, { printWidth: 40 })).toBe(
    lines(
      ...["let flux = alpha * beta - gamma * delta", "  + epsilon"],
      ...["let eta = if is_weak then mantle", "  else lithosphere"],
      ...["step(", "  gravity: 9.81, damping: 0.025,", "  flip: 0.99, n: 2,", ")"],
      ...["every 10 steps {", "  save temperature", "  report peak", "}"],
    ),
  );
});

test("Prettier's options for indents and line ends apply", async () => {
  expect(await layOut("if a {\nb=1\n}", { useTabs: true, endOfLine: "crlf" })).toBe(
    "if a {\r\n\tb = 1\r\n}\r\n",
  );
});

test("a sum of 8,000 terms does not exhaust the stack", async () => {
  const formatted = await layOut(`let a = 1${"+1".repeat(8000)}`);
  expect(formatted.replace(/\s+/g, " ")).toBe(`let a = 1${" + 1".repeat(8000)} `);
});

test("a layout that would change the meaning is refused", async () => {
  await expect(layOut("fn f() {\nlet a = b; {}\n}")).rejects.toThrow("would change what this file means");
});

describe("the repository's models", () => {
  const paths = execFileSync("git", ["ls-files", "*.geo", ":!test/release"], { encoding: "utf8" })
    .trim()
    .split("\n");
  const texts = paths.map((path) => readFileSync(path, "utf8"));

  test("are in the standard layout, and come back to it from any indentation", async () => {
    expect(paths).toContain("stdlib/stokes.geo");
    for (const text of texts) expect(await layOut(text.replace(/^ +(?![ -]|.*\S +#)/gm, ""))).toBe(text);
  });

  test("keep their syntax trees on a narrow page", async () => {
    for (const text of texts) expect(treeOf(await layOut(text, { printWidth: 50 }))).toBe(treeOf(text));
  });

  test("keep their trees and comments, whatever spaces, line breaks and comments stand between their tokens", async () => {
    const paragraphs = [
      ...texts.flatMap((text) => text.split(/\n\n(?=\S)/)),
      ...Object.values(CASES).map(([text]) => text),
    ];
    const samples = paragraphs.filter(
      (text) => text.length < 700 && tokenize(text).tokens.length > 5 && treeOf(text),
    );
    const filler = fc.constantFrom(
      " ",
      "\t ",
      "\n",
      "\n\n\n     ",
      " # a\n         ",
      "\n# b\n\n #c\n   ",
      "   # ( d\n",
      ";",
      ",",
    );
    const edits = fc.array(fc.tuple(fc.nat(), filler), { minLength: 4, maxLength: 25 });
    const page = fc.record({ printWidth: fc.integer({ min: 10, max: 120 }), useTabs: fc.boolean() });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...samples), edits, page, async (sample, changes, options) => {
        let text = sample;
        for (const [choice, inserted] of changes) {
          const { tokens } = tokenize(text);
          const at = tokens[choice % tokens.length].startOffset;
          const changed = text.slice(0, at) + inserted + text.slice(at);
          if (treeOf(changed)) text = changed;
        }
        await expectFaithful(text, options);
      }),
      runs(150),
    );
  });
});
