// What the runtime may ask of a device that is shared out among ranks, beyond `Device`.
import type { Access, Values } from "../support/arrays.js";
import type { Box } from "./boxes.js";
import type { Partition } from "./partition.js";
import type { Team } from "./team.js";

export interface SplitAccess {
  readonly team: Team;
  readonly partition: Partition;
  /** This rank's points, out of those of an array over the whole grid. */
  ownOf(shape: number[], level?: number): Box;
  /** This rank's particles. The number changes as they migrate. */
  countOf(set: number): number;
  /** `box` is in the indices of the whole grid. */
  readBox(buffer: number, box: Box, access?: Access): Promise<Values>;
  /** Lets reads go one point past the rank's last along each axis. Every rank must call it. */
  reachNextNodes(buffer: number): Promise<void>;
  /** Follows the writing of particles that others may own. Unless they must `migrate`, strays stay. Every rank must call it. */
  house(set: number, migrate: boolean): Promise<void>;
}
