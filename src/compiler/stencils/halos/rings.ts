// The halos of overlapping patches, in the terms of the planner.
import { HaloPlanner, type Depth } from "../../../contract/halo-planner.js";
import type { Buffer } from "../../ir/graph.js";
import { LATERAL } from "../../mesh/patches/patches.js";
import { hasHalo, type HaloRead } from "./halo-reads.js";

/** The components that turn into each other are refilled together. The first stands for them all. */
export function groupOf(buffer: Buffer): Buffer[] {
  const lateralIndices = ({ part }: Buffer): number =>
    part!.indices.filter((axis) => LATERAL.includes(axis)).length;
  return buffer.part?.family.filter((other) => lateralIndices(other) === lateralIndices(buffer)) ?? [buffer];
}

/** Rings of halo, by the first buffer of each group. */
export type Rings = Map<Buffer, number>;

export function ringsFor(reads: Pick<HaloRead, "buffer" | "rings">[]): Rings {
  const rings: Rings = new Map();
  for (const read of reads) {
    const [group] = groupOf(read.buffer);
    rings.set(group, Math.max(rings.get(group) ?? 0, read.rings));
  }
  return rings;
}

export type Interpolation = "linear" | "quadratic";

/** A halo's depth is the rings that are at least as good as each interpolation makes them. */
export const depthOf = (rings: number, interpolation: Interpolation): Depth => [
  rings,
  interpolation === "quadratic" ? rings : 0,
];

export type Freshness = HaloPlanner<Buffer>;

export const allFresh = (): Freshness =>
  new HaloPlanner(depthOf(0, "linear"), depthOf(Infinity, "quadratic"));

/** By default it leaves no ring fresh. */
export function noteWrites(state: Freshness, buffers: Buffer[], depth?: Depth): void {
  for (const buffer of buffers.filter(hasHalo)) state.write(groupOf(buffer)[0], 0, depth);
}
