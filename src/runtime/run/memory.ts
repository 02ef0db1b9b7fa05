// Refuses a grid that the machine cannot hold, before anything is allocated.
import { freemem, totalmem } from "node:os";
import { formatNumber } from "../../contract/format.js";
import type { Site } from "../../contract/measure.js";
import { GeocError } from "../error.js";
import { describeCells } from "../mesh/grid.js";

/** Leaves room for the memory that is available to change before the next try. */
const HEADROOM = 0.9;

export function availableBytes(): number {
  // macOS counts its file cache as used, so little is ever free there.
  const unused = process.platform === "darwin" ? totalmem() : freemem();
  return Math.min(unused, process.constrainedMemory() || Infinity);
}

export function formatBytes(bytes: number): string {
  if (!Number.isFinite(bytes)) return "more than 1e308 B";
  const names = ["B", "kB", "MB", "GB", "TB", "PB", "EB"];
  const rounded = Number(bytes.toPrecision(3));
  const order = Math.max(0, Math.floor(Math.log10(rounded) / 3));
  return order < names.length
    ? `${formatNumber(rounded / 1000 ** order)} ${names[order]}`
    : `${formatNumber(rounded)} B`;
}

export function refuseTooLarge(cells: number[], bytesFor: (cells: number[]) => number, site: Site): void {
  const [needed, available] = [bytesFor(cells), availableBytes()];
  if (needed <= available) return;
  const title = `a grid of ${describeCells(cells)} needs ${formatBytes(needed)} of memory, but ${formatBytes(available)} is available`;
  const fitting = largestWithin(HEADROOM * available, cells, bytesFor);
  throw new GeocError("model", title, site, `about ${describeCells(fitting)} would fit`);
}

/** Bisects on the number of halvings, which keeps the grid's proportions. */
function largestWithin(bytes: number, cells: number[], bytesFor: (cells: number[]) => number): number[] {
  const halved = (times: number): number[] =>
    cells.map((count) => Math.max(1, Math.floor(count * 2 ** -times)));
  let [tooFew, enough] = [0, 1024];
  while (enough - tooFew > 1e-3) {
    const middle = (tooFew + enough) / 2;
    if (bytesFor(halved(middle)) <= bytes) enough = middle;
    else tooFew = middle;
  }
  return halved(enough);
}
