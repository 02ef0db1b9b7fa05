import { existsSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import type { Report } from "../../src/runtime/frames/observer.js";
import { KYR, PURE } from "./fixtures.js";
import { scratchOutput } from "./scratch.js";

beforeEach(() => void vi.useFakeTimers({ toFake: ["Date"] }));
afterEach(() => void vi.useRealTimers());

/** The parser rejects a row of the wrong length. */
const readCsv = (path: string): string[][] => parse(readFileSync(path));

function report(step: number, name: string, value: number, rest: Partial<Report> = {}): Report {
  return { step, name, value, unit: "", series: true, time: 2 * step * KYR.factor, timeUnit: KYR, ...rest };
}

it("writes a row for each step, with late columns, blanks and repeats", () => {
  const { output, path } = scratchOutput();
  output.report(report(1, "T", 0.1 + 0.2, { unit: "K" }));
  output.report(report(1, "Nu", 4));
  output.report(report(2, "Nu", 5));
  output.report(report(2, "Nu", NaN));
  output.report(report(2, "η", 1e21, { unit: "Pa s" }));
  output.report(report(2, "total", 7, { series: false }));
  output.close();
  expect(readCsv(path("model_series.csv"))).toEqual([
    ["step", "t [kyr]", "T [K]", "Nu", "η [Pa s]"],
    ["1", "2", "0.30000000000000004", "4", ""],
    ["2", "4", "", "5", ""],
    ["2", "4", "", "NaN", "1e+21"],
  ]);
  expect(readCsv(path("model_reports.csv"))).toEqual([
    ["name", "value", "unit"],
    ["T", "0.30000000000000004", "K"],
    ["Nu", "NaN", ""],
    ["η", "1e+21", "Pa s"],
    ["total", "7", ""],
  ]);
});

it("widens the rows on disk when a column appears after many of them", () => {
  const { output, path } = scratchOutput();
  const steps = 40_000;
  for (let step = 0; step < steps; step++) output.report(report(step, "ε", step / 7));
  output.report(report(steps, "late", 1));
  output.close();
  const rows = readCsv(path("model_series.csv")).slice(1);
  expect(rows.pop()).toEqual(["40000", "80000", "", "1"]);
  expect(rows).toHaveLength(steps);
  expect(rows.every((row, step) => row.join() === `${step},${2 * step},${step / 7},`)).toBe(true);
});

it("has the rows on disk a second later, without a close", () => {
  const { output, path } = scratchOutput();
  output.report(report(1, "a", 1));
  output.report(report(2, "a", 2));
  vi.advanceTimersByTime(1000);
  output.progress();
  expect(readFileSync(path("model_series.csv"), "utf8")).toBe("step,t [kyr],a\n1,2,1\n2,4,2\n");
});

it("takes the time unit from the first report with a running clock", () => {
  const { output, path } = scratchOutput();
  output.report(report(0, "a", 1, { timeUnit: PURE }));
  output.report(report(1, "a", 2));
  output.report(report(2, "a", 3, { timeUnit: { label: "s", factor: 1 } }));
  output.close();
  expect(readCsv(path("model_series.csv")).map((row) => row[1])).toEqual(["t [kyr]", "0", "2", "4"]);
});

it("keeps names as text, and writes no series without a loop", () => {
  const { output, path } = scratchOutput();
  for (const name of ['max(a, "b")', "=1+1"]) output.report(report(0, name, -1, { series: false }));
  output.close();
  expect(readCsv(path("model_reports.csv")).slice(1)).toEqual([
    ['max(a, "b")', "-1", ""],
    ["'=1+1", "-1", ""],
  ]);
  expect(existsSync(path("model_series.csv"))).toBe(false);
});
