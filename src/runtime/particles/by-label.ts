// Particles in the order in which they were seeded, which is the order that users see.
import type { Values } from "../support/arrays.js";
import type { ParticleStore } from "./store.js";

const REMOVED = 2 ** 32 - 1;
/** A set up to this size is put in order in one pass. */
const LEAST_WINDOW = 2 ** 20;

export class LabelOrder {
  private room: ArrayBuffer | undefined;

  /** `places` says where each stored particle comes. */
  private constructor(
    private readonly store: ParticleStore,
    private readonly places: Uint32Array,
    readonly count: number,
  ) {}

  static async of(store: ParticleStore): Promise<LabelOrder> {
    const { alive, label } = store.definition;
    const places = new Uint32Array(store.count);
    let count = places.length;
    if (alive !== undefined)
      for await (const [part, first] of store.parts(alive))
        for (let at = 0; at < part.length; at++) {
          if (part[at] > 0.5) continue;
          places[first + at] = REMOVED;
          count--;
        }

    const ranking =
      store.nextLabel > 32 * count ? new SparseRanking(count) : new DenseRanking(store.nextLabel);
    for await (const [part, first] of store.parts(label))
      for (let at = 0; at < part.length; at++) if (places[first + at] !== REMOVED) ranking.add(part[at]);
    ranking.close();
    for await (const [part, first] of store.parts(label))
      for (let at = 0; at < part.length; at++)
        if (places[first + at] !== REMOVED) places[first + at] = ranking.rankOf(part[at]);
    return new LabelOrder(store, places, count);
  }

  async read(buffer: number): Promise<Values> {
    return this.fill(buffer, new (this.store.typeOf(buffer))(this.count), 0);
  }

  /** The same in a few parts, each of which is good until the next is asked for. They take a byte for each particle. */
  async *stream(buffer: number): AsyncIterable<Values> {
    const Type = this.store.typeOf(buffer);
    this.room ??= new ArrayBuffer(8 * Math.max(LEAST_WINDOW, Math.ceil(this.count / 8)));
    const window = new Type(this.room);
    for (let start = 0; start < this.count; start += window.length)
      yield await this.fill(buffer, window.subarray(0, this.count - start), start);
  }

  /** Stores values that are given in this order. */
  async write(buffer: number, values: ArrayLike<number>): Promise<void> {
    const stored = await this.store.read(buffer);
    for (let index = 0; index < stored.length; index++)
      if (this.places[index] !== REMOVED) stored[index] = values[this.places[index]];
    this.store.write(buffer, stored);
  }

  private async fill(buffer: number, window: Values, start: number): Promise<Values> {
    for await (const [part, first] of this.store.parts(buffer))
      takeInto(window, start, part, this.places.subarray(first));
    return window;
  }
}

function takeInto(window: Values, start: number, part: Values, places: Uint32Array): void {
  const end = start + window.length;
  for (let at = 0; at < part.length; at++)
    if (places[at] >= start && places[at] < end) window[places[at] - start] = part[at];
}

/** A bit for each label that has ever been given, and the number that are set before each word. */
class DenseRanking {
  private readonly bits: Uint32Array;
  private readonly before: Uint32Array;

  constructor(labels: number) {
    [this.bits, this.before] = [0, 1].map(() => new Uint32Array(Math.ceil(labels / 32)));
  }

  add(label: number): void {
    this.bits[Math.floor(label / 32)] |= 1 << (label & 31);
  }

  close(): void {
    const { bits, before } = this;
    for (let word = 1; word < bits.length; word++) before[word] = before[word - 1] + bitsIn(bits[word - 1]);
  }

  rankOf(label: number): number {
    const word = Math.floor(label / 32);
    return this.before[word] + bitsIn(this.bits[word] & ~(-1 << (label & 31)));
  }
}

function bitsIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** For a set that has lost most of the particles that it ever had. */
class SparseRanking {
  private readonly labels: Float64Array;
  private added = 0;

  constructor(count: number) {
    this.labels = new Float64Array(count);
  }

  add(label: number): void {
    this.labels[this.added++] = label;
  }

  close(): void {
    this.labels.sort();
  }

  rankOf(label: number): number {
    let [low, high] = [0, this.labels.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.labels[middle] < label) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
