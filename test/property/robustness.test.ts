// Whatever the text, the compiler answers with a program or with errors. It never throws.
import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { compileText } from "../support/model.js";
import { runs } from "./runs.js";

function expectAnswer(text) {
  const { program, messages } = compileText(text);
  expect(Boolean(program) || messages.includes("error")).toBe(true);
}

const words = (text) => text.split(/\s+/);
const KEYWORDS =
  words(`use param let var kept wide field grid fn proc boundary if then else for in while evolve to until
  by every steps solve with save report assert break return at like averaged periodic where and or not true false as`);
const MARKS = [
  ...words(`{ } ( ) [ ] , : ; . .. ... = += == != < <= + - * / ^ " # "a{x}" [m] [1/s] 0 1 2.5 1e400`),
  "\n",
];
const VALUES =
  words(`T V S B P x y t dt step pi I up normal position index grid axes top all interior nodes faces spacing
  0 1 -1 0.5 1e300 2[m] true "a" [] [T,V] [1,2] (1,2) (1,2,3) ((1,2),(3,4)) {a:T} 1..3 time time.euler ddt max`);
const FUNCTIONS =
  words(`grad div curl ddt old shift located dot norm outer cross tr det inverse transpose sym skew dev along
  stack components length indices exp floor abs sqrt mod atan2 clamp hash random max min sum product mean integral any rates
  substitute depends jacobian diagonal row_sums frozen wide status`);
const token = fc.constantFrom(...KEYWORDS, ...MARKS, ...VALUES, ...FUNCTIONS);

test("arbitrary text", () => {
  fc.assert(
    fc.property(fc.oneof(fc.string({ unit: "binary" }), fc.string({ size: "medium" })), expectAnswer),
    runs(200),
  );
});

test("token soup", () => {
  const soup = fc.array(token, { maxLength: 40, size: "max" }).map((tokens) => tokens.join(" "));
  fc.assert(fc.property(soup, expectAnswer), runs(300));
});

test("examples with a few tokens dropped, swapped or replaced", () => {
  const examples = readdirSync("examples")
    .filter((name) => name.endsWith(".geo"))
    .map((name) =>
      readFileSync(`examples/${name}`, "utf8")
        .replace(/#.*/g, "")
        .match(/(?:[\w.]+|\S)\s*/g),
    );
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.oneof(fc.constant(""), token, fc.noBias(fc.nat())));
  const mutated = fc
    .tuple(fc.constantFrom(...examples), fc.array(edit, { minLength: 1, maxLength: 2 }))
    .map(([original, edits]) => {
      const tokens = [...original];
      for (const [at, other] of edits)
        tokens[at % tokens.length] =
          typeof other === "string" ? `${other} ` : original[other % tokens.length];
      return tokens.join("");
    });
  fc.assert(fc.property(mutated, expectAnswer), runs(150));
});

test("statements that parse, but pay no heed to types", () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      {
        weight: 3,
        arbitrary: fc.constantFrom(...VALUES).map((text) => (text.includes("..") ? `(${text})` : text)),
      },
      { weight: 2, arbitrary: tie("call") },
      fc
        .tuple(tie("expression"), fc.constantFrom(...words("+ * / ^ < == and")), tie("expression"))
        .map((parts) => `(${parts.join(" ")})`),
      fc
        .tuple(tie("expression"), fc.constantFrom(".x", ".xy", "[0]", ".a"))
        .map(([owner, part]) => `(${owner})${part}`),
    ),
    call: fc
      .tuple(fc.constantFrom(...FUNCTIONS), fc.array(tie("expression"), { minLength: 1, maxLength: 3 }))
      .map(([name, given]) => `${name}(${given.join(", ")})`),
  }));
  const forms = [
    "field F = @",
    "field F like @",
    "var v = @",
    "param p = @",
    "report r = @",
    "report r = max(@)",
    "save s = @",
    "T = @",
    "V += @",
    "(@) = @",
    "T = 1 where @",
    "assert @, @",
    "if @ { T = 1 }",
    "for k in @ { T = k }",
    "boundary P { all: P = @ }\nT = grad(P).x",
    "evolve until @ by @ { T += 1 }",
    "evolve to 1 by 1 { solve T with time.rk2 { ddt(T) = @ } }",
    "evolve to 1 by 1 { solve V with time.leapfrog { @ = ddt(V) } }",
    "evolve to 1 by 1 { every @ { report r = @ } }",
  ];
  const model = fc.tuple(fc.constantFrom(...forms), expression, expression).map(
    ([form, ...parts]) => `use time
      grid { x: 0 .. 1, y: 0 .. 1 periodic, cells: 4 }
      field T = x; field P at nodes; field V: vector at faces; field S: symmetric at edges; field B = x > 0
      boundary T { all: T = 0 }
      ${form.replace(/@/g, () => parts.shift())}`,
  );
  fc.assert(fc.property(model, expectAnswer), runs(500));
});
