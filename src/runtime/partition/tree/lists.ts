// The index lists by which ranks fill each other's ghosts. Each tells the owners what it wants.
import type { Depth } from "../../../contract/halo-planner.js";
import type { Direction, Route, Routes } from "../exchange.js";
import { tradeLists, type Team } from "../team.js";
import type { Ghosts } from "./ghosts.js";
import type { Row } from "./row.js";

/** The slots of one zone that come from a rank, or go to it. */
interface List {
  rank: number;
  level: number;
  zone: number;
  slots: Int32Array;
}

export class IndexLists {
  private readonly ghosts: List[] = [];
  private readonly supplied: List[] = [];

  /** Every rank must make them at the same time. Both arguments are by level. */
  constructor(team: Team, rows: Row[], found: Ghosts[]) {
    const requests = Array.from({ length: team.size }, () => [] as number[][]);
    for (const [level, row] of rows.entries())
      for (const [zone, { location, points }] of found[level].byZone)
        for (let at = 0; at < points.length;) {
          const rank = row.cut.ownerOf(location, points[at]);
          const [first, end] = row.cut.rangeOf(rank, location);
          const theirs = points.subarray(at).filter((point) => point < end);
          this.ghosts.push({ rank, level, zone, slots: theirs.map(row.slotsAt(location)) });
          requests[rank].push(
            [level, zone, theirs.length],
            Array.from(theirs, (point) => point - first),
          );
          at += theirs.length;
        }
    const asked = tradeLists(
      team,
      requests.map((parts) => Int32Array.from(parts.flat())),
    );
    for (const [rank, words] of asked.entries())
      for (let at = 0; at < words.length; at += 3 + words[at + 2]) {
        const [level, zone, count] = words.subarray(at, at + 3);
        this.supplied.push({ rank, level, zone, slots: words.subarray(at + 3, at + 3 + count) });
      }
  }

  routes(level: number, depth: Depth, direction: Direction): Routes {
    const [ghosts, supplied] = [this.ghosts, this.supplied].map((lists) => {
      const routes = new Map<number, Route>();
      for (const { rank, slots } of lists.filter((list) => list.level === level && depth[list.zone]))
        routes.set(rank, { rank, regions: [...(routes.get(rank)?.regions ?? []), slots] });
      return [...routes.values()];
    });
    return direction === "halos"
      ? { sent: supplied, received: ghosts }
      : { sent: ghosts, received: supplied };
  }
}
