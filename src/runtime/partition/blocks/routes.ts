// Which boxes go to which ranks. A halo may be deeper than a block, or than a period, so these need not be neighbours.
import type { Depth } from "../../../contract/halo-planner.js";
import { overlap, type Box, type Range } from "../boxes.js";
import type { Direction, Route, Routes } from "../exchange.js";
import type { AxisCut, Partition } from "../partition.js";

/** A route along one axis, between two places. */
interface Leg {
  places: [from: number, to: number];
  ranges: [from: Range, to: Range];
}

export function routesOf(
  partition: Partition,
  rank: number,
  level: number,
  depth: Depth,
  direction: Direction,
): Routes<Box> {
  const place = partition.placeOf(rank);
  const legs = partition.cuts[level].map((cut, axis) =>
    legsOf(cut, depth.slice(2 * axis, 2 * axis + 2), direction),
  );
  const routesAt = (end: 0 | 1): Route<Box>[] => {
    const paths = legs.reduce<Leg[][]>(
      (shorter, along, axis) => {
        const mine = along.filter(({ places }) => places[end] === place[axis]);
        return shorter.flatMap((path) => mine.map((leg) => [...path, leg]));
      },
      [[]],
    );
    const routes = new Map<number, Route<Box>>();
    for (const path of paths) {
      if (path.every(({ places, ranges }) => places[0] === places[1] && ranges[0][0] === ranges[1][0]))
        continue;
      const other = partition.rankAt(path.map(({ places }) => places[1 - end]));
      if (!routes.has(other)) routes.set(other, { rank: other, regions: [] });
      routes.get(other)!.regions.push(path.map(({ ranges }) => ranges[end]));
    }
    return [...routes.values()].sort((a, b) => a.rank - b.rank);
  };
  return { sent: routesAt(0), received: routesAt(1) };
}

function legsOf(cut: AxisCut, [below, above]: number[], direction: Direction): Leg[] {
  const legs: Leg[] = [];
  for (let place = 0; place < cut.ranks; place++) {
    if (direction === "shares" && !cut.isKeeper(place)) continue;
    const [first, last] = cut.rangeOf(cut.blockAt(place));
    for (const { block, seen, held } of blocksUnder(cut, [first - below, last + above])) {
      if (direction === "halos")
        legs.push({ places: [cut.supplierOf(block, place), place], ranges: [held, seen] });
      else
        for (let holder = cut.keeperOf(block); holder < cut.keeperOf(block + 1); holder++)
          legs.push({ places: [place, holder], ranges: [seen, held] });
    }
  }
  return legs;
}

/** The parts of a range, in its own indices and in those of the blocks that hold them. */
function* blocksUnder(cut: AxisCut, range: Range): Iterable<{ block: number; seen: Range; held: Range }> {
  const [firstTurn, lastTurn] = range.map((index) => (cut.wraps ? Math.floor(index / cut.cells) : 0));
  for (let turn = firstTurn; turn <= lastTurn; turn++) {
    const shift = turn * cut.cells;
    const within: Range = [range[0] - shift, range[1] - shift];
    for (let block = cut.blockHolding(within[0]); block <= cut.blockHolding(within[1]); block++) {
      const held = overlap(within, cut.rangeOf(block));
      yield { block, held, seen: [held[0] + shift, held[1] + shift] };
    }
  }
}
