// `geoc run --profile`: the costs of the kernels, gathered by the lines that they come from.
import { readExcerpt } from "../compiler/render-diagnostic.js";
import type { Output } from "../contract/definition.js";
import type { KernelCost } from "../runtime/run/profile.js";

export interface LineCost extends KernelCost {
  /** Several if they share a sweep, and none for arithmetic on scalars that stay on the device. */
  lines: string[];
  source: string;
}

/** The dearest first. */
export function costsByLine(costs: KernelCost[], outputs: Output[][]): LineCost[] {
  const rows = new Map<string, LineCost>();
  for (const [kernel, { launches, bytes, seconds }] of costs.entries()) {
    if (!launches) continue;
    const sites = outputs[kernel].map(({ site }) => readExcerpt(site)).sort((a, b) => a.line - b.line);
    const lines = [...new Set(sites.map(({ path, line }) => `${path}:${line}`))];
    const empty = { lines, source: sites[0]?.text ?? "", launches: 0, bytes: 0, seconds: seconds && 0 };
    const row = rows.get(lines.join()) ?? rows.set(lines.join(), empty).get(lines.join())!;
    row.launches += launches;
    row.bytes += bytes;
    if (seconds !== undefined) row.seconds! += seconds;
  }
  return [...rows.values()].sort((a, b) => (b.seconds ?? b.bytes) - (a.seconds ?? a.bytes));
}

const SOURCE_WIDTH = 60;

export function profileTable(rows: LineCost[], runSeconds: number): string {
  const isTimed = rows.every((row) => row.seconds !== undefined);
  const share = (seconds: number): string[] => [
    seconds.toFixed(3),
    `${((100 * seconds) / runSeconds).toFixed(0)}%`,
  ];
  const table = rows.map(({ lines, source, launches, bytes, seconds = 0 }) => [
    ...(isTimed ? [...share(seconds), seconds && bytes ? (bytes / seconds / 1e9).toFixed(1) : ""] : []),
    (bytes / 1e9).toFixed(3),
    String(launches),
    lines.length ? `${placeOf(lines)}  ${shortened(source)}` : "scalars on the device",
  ]);
  const rest = runSeconds - rows.reduce((total, row) => total + (row.seconds ?? 0), 0);
  if (isTimed) table.push([...share(Math.max(0, rest)), "", "", "", "the host: control, waiting and output"]);
  table.unshift([...(isTimed ? ["seconds", "share", "GB/s"] : []), "GB", "launches", "line"]);
  const widths = table[0].map((_, column) => Math.max(...table.map((row) => row[column].length)));
  const printed = table.map((row) =>
    row.map((cell, at) => (at < row.length - 1 ? cell.padStart(widths[at]) : cell)).join("  "),
  );
  return [...printed, ...(isTimed ? [] : ["this adapter has no timestamps, so there are no times"])].join(
    "\n",
  );
}

/** A file is named once for a run of its lines. */
function placeOf(lines: string[]): string {
  const fileOf = (line: string | undefined): string | undefined => line?.slice(0, line.lastIndexOf(":") + 1);
  return lines
    .map((line, at) => (fileOf(line) === fileOf(lines[at - 1]) ? line.slice(fileOf(line)!.length) : line))
    .join(", ");
}

const shortened = (text: string): string =>
  text.length > SOURCE_WIDTH ? `${text.slice(0, SOURCE_WIDTH - 1)}…` : text;
