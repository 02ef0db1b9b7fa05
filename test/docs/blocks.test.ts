// Runs the code blocks of every page, in order. docs/contributing.md lists the marks that a fence may carry.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { matchesOutput } from "./match-output.js";
import { blocksOf, PAGES } from "./pages.js";
import { Reader } from "./reader.js";

const MARKS = ["file", "after", "from", "exit", "backend", "mpi"];
const CALLS_GEOC = /^(\w+=\S* )*geoc /m;

const isRunnable = ({ language, text }) =>
  language === "sh" ? CALLS_GEOC.test(text) : language === "geo" || language === "ts";

describe.each(PAGES)("%s", (page) => {
  const blocks = blocksOf(page);
  let reader;
  beforeAll(() => {
    reader = new Reader();
    for (const { language, marks, text } of blocks)
      if (language === "text" && marks.file) reader.write(marks.file, `${text}\n`);
  });
  afterAll(() => reader.leave());

  test("has no block that slips past these tests", () => {
    for (const block of blocks) {
      expect(["geo", "sh", "ts", "text", "csv", "json"], block.text).toContain(block.language);
      for (const mark of Object.keys(block.marks)) expect(MARKS).toContain(mark);
      // test/mpi/manual.test.ts runs those that need MPI.
      if (block.output !== undefined && !block.marks.mpi) expect(isRunnable(block), block.text).toBe(true);
    }
  });

  for (const block of blocks.filter(isRunnable))
    test(`${block.language}: ${block.text.split("\n")[0]}`, () => reader[block.language](block));
});

test("output matches only as far as the page leaves it open", () => {
  expect(matchesOutput("a = 1.2345 in … s\n…\nend", "a = 1.23451 in 0.3 s\nx\ny\nend\n")).toBe(true);
  expect(matchesOutput("a = 1.2345", "a = 1.24\n")).toBe(false);
  expect(matchesOutput("324 steps", "325 steps\n")).toBe(false);
  expect(matchesOutput("a …", "a b\nc\n")).toBe(false);
});
