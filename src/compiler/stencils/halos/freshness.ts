// How much of each halo is up to date at some point of a program.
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

export class Freshness {
  /** The rings that are at least as good as each interpolation makes them. A group that is not listed is all fresh. */
  constructor(private readonly groups = new Map<Buffer, Record<Interpolation, number>>()) {}

  ringsOf(group: Buffer, interpolation: Interpolation): number {
    return this.groups.get(group)?.[interpolation] ?? Infinity;
  }

  /** Notes that only these rings are fresh. */
  note(buffer: Buffer, rings: number, interpolation: Interpolation): void {
    this.groups.set(groupOf(buffer)[0], {
      linear: rings,
      quadratic: interpolation === "quadratic" ? rings : 0,
    });
  }

  spoil(buffers: Buffer[]): void {
    for (const buffer of buffers.filter(hasHalo)) this.note(buffer, 0, "linear");
  }

  copy(): Freshness {
    return new Freshness(new Map(this.groups));
  }

  /** Keeps what also holds on another path. */
  meet(other: Freshness): void {
    for (const [group, rings] of other.groups) {
      const least = (kind: Interpolation): number => Math.min(rings[kind], this.ringsOf(group, kind));
      this.groups.set(group, { linear: least("linear"), quadratic: least("quadratic") });
    }
  }
}
