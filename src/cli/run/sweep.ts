// `--sweep`: one run for each combination of values, and a table of their results.
import { join } from "node:path";
import type { Settings } from "../../compiler/settings.js";
import { formatNumber, labelWithUnit, plural } from "../../contract/format.js";
import { GeocError } from "../../runtime/error.js";
import { csvLine } from "../../runtime/output/csv.js";
import { replaceFile, requireWritable } from "../../runtime/output/disk.js";
import { DistinctStems, safeStem } from "../../runtime/output/file-names.js";
import { OutputFolder } from "../../runtime/output/folder.js";
import type { Input } from "../../runtime/output/inputs.js";
import { Journal } from "../../runtime/output/journal.js";
import { definitionOf } from "../../runtime/run/host-text.js";
import type { Runnable } from "../cache.js";
import { EXIT_CODES, Explained, explainFailure } from "../failure.js";
import { resolveSettings, type ParamSummary } from "../load.js";
import { prepareModel } from "../runnable.js";
import type { RunFlags } from "./flags.js";
import { sourceFiles } from "./identity.js";
import { lockFolder } from "./lock.js";
import type { RunRecord } from "./record.js";
import { SingleRun } from "./single.js";
import { continues, planName, planOf, type SweepPlan } from "./sweep-plan.js";

const MOST_CASES = 100_000;

interface Case {
  set: Settings;
  folder: string;
  status: RunRecord["status"] | "waiting";
  record?: RunRecord;
}

interface SweptColumn {
  param: string;
  heading: string;
  /** By the text of each value on the command line. */
  cells: Map<string, number | string>;
}

interface Destination {
  name: string;
  out: string;
  earlier?: SweepPlan;
}

export async function sweep(
  path: string,
  flags: RunFlags,
  destination: Destination,
  summary: Record<string, unknown>,
): Promise<void> {
  const journal = new Journal(destination.out, `${safeStem(destination.name)} sweep`, flags.overwrite);
  try {
    await runCases(path, flags, destination, journal, summary);
  } finally {
    journal.locks.release();
  }
}

async function runCases(
  path: string,
  flags: RunFlags,
  { name, out, earlier }: Destination,
  journal: Journal,
  summary: Record<string, unknown>,
): Promise<void> {
  const stems = new DistinctStems();
  const cases = combinations(flags).map((set): Case => {
    const label = [...set].map(([param, value]) => `${param}=${value.replace(/\s+/g, "")}`).join(",");
    return { set, folder: stems.claim(label), status: "waiting" };
  });
  const settingsOf = ({ set }: Case): Settings => new Map([...flags.set, ...set]);
  // A slip in the last value should not wait for all the runs before it.
  const runnable = await prepareModel(path, { ...flags, set: settingsOf(cases[0]) }, flags.backend);
  const swept = [...flags.sweep].map(([param, texts]) => sweptColumn(runnable.params, param, texts));

  requireWritable(out);
  await lockFolder(journal);
  const [table, inputs] = [`${safeStem(name)}_sweep.csv`, inputsOf(path, runnable, flags)];
  journal.protect(inputs, (file) => file === table || file === planName(name));
  // One case may read what lies in the folder of another.
  for (const { folder } of earlier ? [] : cases) new OutputFolder(join(out, folder), name).protect(inputs);
  journal.whenSetAside((aside) => console.error(`moved the earlier table to ${aside}`));
  const [file, results] = [join(out, table), [] as Record<string, unknown>[]];
  Object.assign(summary, { cases: results, files: [] });
  const writeTables = (): void => {
    if (earlier && continues(earlier, flags)) journal.adopt([table, planName(name)]);
    replaceFile(journal.claim(table), (write) => write(tableOf(cases, swept)));
    replaceFile(journal.claim(planName(name)), (write) =>
      write(`${JSON.stringify(planOf(flags), undefined, 2)}\n`),
    );
    summary.files = [file];
  };
  // A resumed sweep touches nothing until a case has shown that it can be resumed.
  if (!earlier) writeTables();

  let stop: Explained | undefined;
  for (const [index, each] of cases.entries()) {
    console.error(`${index ? "\n" : ""}case ${index + 1} of ${cases.length}: ${each.folder}`);
    const folder = new OutputFolder(join(out, each.folder), name, flags.overwrite);
    const result: Record<string, unknown> = { set: Object.fromEntries(each.set), folder: folder.directory };
    const single = new SingleRun(path, { ...flags, set: settingsOf(each) }, folder, result);
    results.push(result);
    await single.run().catch((error) => {
      const { code, text } = explainFailure(error);
      if (code === EXIT_CODES.usage) throw error;
      result.error = text;
      if (code > EXIT_CODES.run) stop = new Explained(code, text);
      else console.error(text);
    });
    Object.assign(each, {
      record: single.record,
      status: stop ? "interrupted" : result.error ? "failed" : "finished",
    });
    writeTables();
    if (single.signal)
      stop ??= new Explained(EXIT_CODES[single.signal], "interrupted; add `--resume` to go on");
    if (stop) break;
  }
  console.error(`\nwrote ${file}`);
  if (stop) throw stop;
  if (!flags.json) process.stdout.write(tableOf(cases, swept));
  const failed = cases.filter(({ status }) => status === "failed").map(({ folder }) => folder);
  if (failed.length)
    throw new GeocError(
      "run",
      `${failed.length} of ${plural(cases.length, "case")} failed`,
      undefined,
      failed.join("\n"),
    );
}

/** Of all the cases, from the model as the first has it. */
function inputsOf(path: string, runnable: Runnable, flags: RunFlags): Input[] {
  const read = definitionOf(runnable).data.filter(({ asLattice, asRows }) => asLattice || asRows);
  const paths = read.map(({ request }) => request.path);
  const swept = runnable.params.flatMap(({ name, value, site }) =>
    paths.includes(String(value)) ? (flags.sweep.get(name) ?? []).map((text) => ({ path: text, site })) : [],
  );
  return [...sourceFiles(path, runnable), ...read.map(({ request }) => request), ...swept];
}

/** The last param changes fastest. */
function combinations({ sweep: sweeps, set }: RunFlags): Settings[] {
  const both = [...sweeps.keys()].find((name) => set.has(name));
  if (both)
    throw new GeocError("usage", `\`${both}\` is both set and swept`, undefined, "remove its `--set`");
  const count = [...sweeps.values()].reduce((product, { length }) => product * length, 1);
  if (count > MOST_CASES)
    throw new GeocError(
      "usage",
      `this sweep has ${formatNumber(count)} cases`,
      undefined,
      `the limit is ${MOST_CASES}`,
    );
  return [...sweeps].reduce<Settings[]>(
    (earlier, [name, values]) =>
      earlier.flatMap((each) => values.map((value) => new Map(each).set(name, value))),
    [new Map()],
  );
}

/** Throws if a text is no value of the param. */
function sweptColumn(params: ParamSummary[], param: string, texts: string[]): SweptColumn {
  const values = texts.map((text) => resolveSettings(params, new Map([[param, text]]))[param]);
  const { unit } = params.find(({ name }) => name === param)!.measure;
  const cells = values.map((value) =>
    typeof value === "number" ? Number((value / unit.factor).toPrecision(15)) : String(value),
  );
  return {
    param,
    heading: labelWithUnit(param, unit.label),
    cells: new Map(texts.map((text, index) => [text, cells[index]])),
  };
}

function tableOf(cases: Case[], swept: SweptColumn[]): string {
  const rows = cases.map(({ status, record }) => {
    // What a case reported on its way to failing is not a result.
    const reports = Object.entries(status === "finished" ? record!.reports : {});
    return new Map(reports.map(([name, { value, unit }]) => [labelWithUnit(name, unit), value]));
  });
  const columns = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const header = [...swept.map(({ heading }) => heading), ...columns];
  const lines = cases.map(({ set, folder, status, record }, index) => [
    ...swept.map(({ param, cells }) => cells.get(set.get(param)!)!),
    ...columns.map((column) => rows[index].get(column) ?? ""),
    record?.steps ?? "",
    status,
    folder,
  ]);
  return [[...header, "steps", "status", "folder"], ...lines].map(csvLine).join("");
}
