// Long lists of numbers that are read a batch at a time, and so need not be in memory.

type Numbers = Float32Array | Float64Array | Int32Array | Uint32Array;

/** Any typed array is one. A batch is good until the next is asked for. */
export interface Series<Of extends Numbers = Float32Array | Float64Array> {
  length: number;
  subarray(start: number, end: number): Of;
}

const VALUES_AT_ONCE = 2 ** 16;

export function* batchesOf(length: number): Iterable<[start: number, end: number]> {
  for (let at = 0; at < length; at += VALUES_AT_ONCE) yield [at, Math.min(length, at + VALUES_AT_ONCE)];
}

export function copyOf<Of extends Numbers>(series: Series<Numbers>, Type: new (length: number) => Of): Of {
  const values = new Type(series.length);
  for (const [start, end] of batchesOf(series.length)) values.set(series.subarray(start, end), start);
  return values;
}

/** Works out each batch when it is asked for. */
export class Derived<Of extends Numbers> implements Series<Of> {
  private room: Of | undefined;

  constructor(
    readonly Type: new (length: number) => Of,
    readonly length: number,
    private readonly fill: (batch: Of, start: number, end: number) => void,
  ) {}

  subarray(start: number, end: number): Of {
    if (!this.room || this.room.length < end - start) this.room = new this.Type(end - start);
    const batch = this.room.subarray(0, end - start) as Of;
    this.fill(batch, start, end);
    return batch;
  }
}
