// A model that reaches anywhere in its grid cannot be cut into slabs. If it outgrows a binding, whole buffers go into several heaps,
// or banks, and each launch binds those that it touches. Where they are too many, it works on copies in spare banks.
import type { KernelPlan, Plan } from "../../../../contract/plan.js";
import { isOnLevel } from "../../backend.js";
import type { Layout } from "./layout.js";

export interface Storage {
  bank: number;
  /** The same in every slab. */
  start: number;
  words: number;
}

/** Fills banks one after another. Each has a margin at both ends. */
class Packer {
  /** The words of each bank. */
  readonly sizes: number[];

  constructor(
    private readonly margin: number,
    private readonly most: number,
  ) {
    this.sizes = [2 * margin];
  }

  add(words: number): Storage {
    const { sizes, margin, most } = this;
    if (sizes.at(-1)! + words > most && sizes.at(-1)! > 2 * margin) sizes.push(2 * margin);
    const bank = sizes.length - 1;
    sizes[bank] += words;
    return { bank, start: sizes[bank] - words - margin, words };
  }
}

export const wordsOf = ({ wide }: Plan["buffers"][number], { plane }: Layout): number =>
  (wide ? 2 : 1) * plane;

/** By level, then by buffer. One that has no storage on a level takes no words. */
export function placeBuffers(
  plan: Plan,
  layout: Layout,
  bankWords: number,
): { levels: Storage[][]; sizes: number[] } {
  const packer = new Packer(layout.margin, bankWords);
  const levels = [layout, ...layout.coarser].map((own, level) =>
    plan.buffers.map((buffer) => packer.add(isOnLevel(buffer, level) ? wordsOf(buffer, own) : 0)),
  );
  return { levels, sizes: packer.sizes };
}

/** The grid buffers that a kernel reads or writes, each with its level, counted from the kernel's. */
export function touchedBy(
  { buffers }: Plan,
  { reads, writes, scatters = [], samples = [] }: KernelPlan,
): [number, number][] {
  const own = [...new Set([...reads, ...writes, ...scatters])].filter(
    (id) => buffers[id].points === undefined,
  );
  return [
    ...own.map((id): [number, number] => [id, 0]),
    ...samples.filter(({ level }) => level).map(({ buffer, level }): [number, number] => [buffer, level]),
  ];
}

export interface Gathering {
  /** The banks to bind. The spare ones come after them. */
  kept: number[];
  /** Where each of the other storages goes in the spare banks. */
  moved: Map<Storage, Storage>;
  spares: number;
}

/** Keeps as many banks as leaves room for the spare ones, the fullest first. Undefined if not even copies of all would fit. */
export function gather(
  touched: Storage[],
  slots: number,
  margin: number,
  bankWords: number,
): Gathering | undefined {
  const words = new Map<number, number>();
  for (const { bank, words: own } of touched) words.set(bank, (words.get(bank) ?? 0) + own);
  const banks = [...words.keys()].sort((a, b) => words.get(b)! - words.get(a)! || a - b);
  for (let count = Math.min(slots, banks.length); count >= 0; count--) {
    const kept = banks.slice(0, count).sort((a, b) => a - b);
    const packer = new Packer(margin, bankWords);
    const others = touched.filter(({ bank }) => !kept.includes(bank)).sort((a, b) => b.words - a.words);
    const moved = new Map(others.map((storage) => [storage, packer.add(storage.words)]));
    const spares = others.length && packer.sizes.length;
    if (count + spares <= slots) return { kept, moved, spares };
  }
  return undefined;
}
