// Rows with one coordinate as a profile, in which two rows at one place are a jump.
import type { DataLattice } from "../../../contract/data-request.js";
import type { DataFile } from "./data-file.js";
import type { Points } from "./grids.js";
import { placeOf, rowName, sameValuesIn } from "./repeats.js";

export function profileOf(file: DataFile, points: Points): DataLattice {
  const [positions] = points.coordinates;
  const isSamePlace = (a: number, b: number): boolean =>
    Math.abs(positions[a] - positions[b]) <= 1e-14 * Math.abs(positions[a]);
  const runs = (sign: number): boolean =>
    positions.every(
      (at, row) => row === 0 || sign * (at - positions[row - 1]) > 0 || isSamePlace(row, row - 1),
    );

  const order = new Uint32Array(positions.length).map((_, row) => row);
  const [rises, falls] = [runs(1), runs(-1)];
  if (!rises && !falls) refuseSeveral(file, points);
  if (!rises && falls) order.reverse();
  else if (!rises) order.sort((a, b) => positions[a] - positions[b] || a - b);

  const sameValues = sameValuesIn(points);
  const refusal = (row: number, other: number, ...notes: string[]): Error =>
    file.errorAt(
      points.lines?.[row],
      `${placeOf(file, points, row)} is also ${rowName(points, other)}, with other values`,
      ...notes,
    );
  const ANOTHER_COORDINATE = "if the values depend on another coordinate too, declare it";

  const kept: number[] = [];
  const endsJump = (index: number): boolean => index > 0 && isSamePlace(kept[index], kept[index - 1]);
  for (const row of order) {
    const last = kept.length - 1;
    if (last >= 0 && isSamePlace(row, kept[last])) {
      if (sameValues(row, kept[last])) continue;
      if (endsJump(last))
        throw refusal(row, kept[last], "a jump has two rows, and this is a third", ANOTHER_COORDINATE);
      if (!rises && !falls)
        throw refusal(
          row,
          kept[last],
          "for a jump, the rows must be in order, to show which side is which",
          ANOTHER_COORDINATE,
        );
    }
    kept.push(row);
  }
  if (kept.length > 1 && endsJump(1) && endsJump(kept.length - 1))
    throw refusal(kept[1], kept[0], "a profile cannot both start and end with a jump", ANOTHER_COORDINATE);

  const axis = Float64Array.from(kept, (row, index) => positions[endsJump(index) ? kept[index - 1] : row]);
  const { lines } = points;
  return {
    file: points.file,
    axes: [axis],
    covers: [[axis[0], axis[axis.length - 1]]],
    values: points.values.map((column) => Float64Array.from(kept, (row) => column[row])),
    lines: lines && Uint32Array.from(kept, (row) => lines[row]),
  };
}

/** Blocks that are each in order, as those of two boreholes are, must not be shuffled into one zigzag. */
function refuseSeveral(file: DataFile, { coordinates: [positions], lines, segments }: Points): void {
  if (!lines) return;
  const starts = segments ?? [...lines.keys()].filter((row) => row === 0 || lines[row] > lines[row - 1] + 1);
  const blocks = starts.map((start, index) => positions.subarray(start, starts[index + 1]));
  const isInOrder = (block: Float64Array): boolean =>
    block.length > 2 &&
    [1, -1].some((sign) => block.every((at, row) => row === 0 || sign * (at - block[row - 1]) >= 0));
  if (!segments && !blocks.every(isInOrder)) return;
  const ranges = blocks.map((block) =>
    [Math.min, Math.max].map((pick) => block.reduce((a, b) => pick(a, b))),
  );
  const second = ranges.findIndex(
    ([from, to], index) =>
      index > 0 &&
      from < ranges[index - 1][1] &&
      to > ranges[index - 1][0] &&
      String(blocks[index]) !== String(blocks[index - 1]),
  );
  if (second < 0) return;
  throw file.errorAt(
    lines[starts[second]],
    "a second profile seems to start here, over the range of the one before",
    "put each in a file of its own, or sort the rows if they are one",
  );
}
