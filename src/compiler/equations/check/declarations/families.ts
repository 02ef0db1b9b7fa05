// The components of a vector turn into each other between patches, and pass to a quadtree's next mesh together. So each
// buffer must know its fellows.
import type { Buffer } from "../../../ir/graph.js";

export function joinFamily(buffer: Buffer, indices: number[], family: Buffer[]): void {
  buffer.part = { indices, family };
  family.push(buffer);
}

/** Copies of a vector's components make a vector again, even if they come one by one, as a solver's do. */
export class Families {
  private readonly made: { original: Buffer[]; copies: Buffer[] }[] = [];

  addCopy(copy: Buffer, { part }: Buffer): void {
    if (!part) return;
    const lacks = (copies: Buffer[]): boolean => copies.every((each) => each.part!.indices !== part.indices);
    let open = this.made.find(({ original, copies }) => original === part.family && lacks(copies));
    if (!open) this.made.push((open = { original: part.family, copies: [] }));
    joinFamily(copy, part.indices, open.copies);
  }

  dropIncomplete(): void {
    for (const { original, copies } of this.made)
      if (copies.length < original.length) for (const copy of copies) delete copy.part;
  }
}
