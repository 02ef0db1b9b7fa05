// The table of results, for the terminal and for the manual.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem } from "node:os";
import { format, resolveConfig } from "prettier";
import type { Row } from "./measure.js";
import { CC } from "./processes.js";

export type Result = Row & { name: string };

export const PAGE = "docs/performance.md";
const BETWEEN_MARKS = /(?<=<!-- results -->\n).*(?=<!-- end of results -->)/s;

const lineOf = (cells: string[]): string => `| ${cells.join(" | ")} |`;

const rowOf = ({ name, measure, geoc, baseline, ratio, target, met }: Result): string =>
  lineOf([
    ...[name, measure, geoc, baseline],
    ...[Number.isNaN(ratio) ? "" : `${ratio.toFixed(2)}×`, target, !target ? "" : met ? "met" : "missed"],
  ]);

function tableFrom(rows: string[]): Promise<string> {
  const header = ["Case", "Measure", "geoc", "Baseline", "Ratio", "Target", "Result"];
  return format([lineOf(header), lineOf(header.map(() => "-")), ...rows].join("\n"), { parser: "markdown" });
}

export const tableOf = (results: Result[]): Promise<string> => tableFrom(results.map(rowOf));

/** Those of `names` that were not run keep their rows, and the caption stays unless all were run. */
export async function writeToPage(names: string[], results: Result[], rounds: number): Promise<void> {
  const compiler = execFileSync(CC, ["--version"], { encoding: "utf8" }).split("\n")[0];
  const threads = process.env.OMP_NUM_THREADS ?? availableParallelism();
  const machine = `${cpus()[0].model}, ${threads} threads, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  const caption = `Best of ${rounds} on ${machine}, with Node ${process.versions.node} and ${compiler}.`;
  const before = readFileSync(PAGE, "utf8");
  const earlier = BETWEEN_MARKS.exec(before)![0].split("\n");
  const rows = names.flatMap((name) => {
    const fresh = results.filter((result) => result.name === name).map(rowOf);
    return fresh.length ? fresh : earlier.filter((line) => line.startsWith(`| ${name} `));
  });
  const isWhole = names.every((name) => results.some((result) => result.name === name));
  const section = `\n${isWhole ? caption : earlier[1]}\n\n${await tableFrom(rows)}\n`;
  const page = before.replace(BETWEEN_MARKS, () => section);
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
