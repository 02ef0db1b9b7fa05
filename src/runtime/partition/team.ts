// What the ranks of a run can ask of each other. Every rank makes the same calls in the same order.

/** The rank, offset and length in bytes of each message, and the memory that they lie in. */
export interface Messages {
  table: Float64Array;
  bytes: Uint8Array;
}

/** Any call throws if another rank has failed. */
export interface Team extends Neighbours {
  readonly rank: number;
  readonly size: number;
  /** Milliseconds as of the last `join`. Choices that depend on time must come out alike on every rank. */
  readonly now: number;
  /** Replaces each value by its sum over the ranks, or its maximum. */
  join(values: Float64Array | number[], isMaximum: (index: number) => boolean): void;
  /** Gives each rank one number, and takes one from each. */
  trade(given: Float64Array): Float64Array;
  /** The memory must be left alone until `wait`. Only the ranks that are named take part. */
  post(sent: Messages | undefined, received: Messages | undefined): void;
  /** Keeps those messages moving while this rank does other work. */
  tend(): void;
  wait(): void;
  /** For a rank that knows that another is about to fail, and to say why. */
  awaitFailure(): never;
}

export function largest(team: Team, ...values: number[]): number[] {
  team.join(values, () => true);
  return values;
}

export function totals<Of extends Float64Array | number[]>(team: Team, values: Of): Of {
  team.join(values, () => false);
  return values;
}

/** One number from each rank. */
export const fromEach = (team: Team, value: number): number[] =>
  totals(team, Array<number>(team.size).fill(0).with(team.rank, value));

export function meet(team: Team): void {
  largest(team);
}

const single = (rank: number, bytes: Uint8Array): Messages => ({
  table: Float64Array.of(rank, 0, bytes.length),
  bytes,
});

export function send(team: Team, rank: number, bytes: Uint8Array): void {
  team.post(single(rank, bytes), undefined);
  team.wait();
}

export function receive(team: Team, rank: number, length: number): Uint8Array {
  const bytes = new Uint8Array(new ArrayBuffer(length));
  team.post(undefined, single(rank, bytes));
  team.wait();
  return bytes;
}

/** Gives each rank a list, and takes one from each. */
export function tradeLists(team: Team, given: Int32Array[]): Int32Array[] {
  const counts = Float64Array.from(given, ({ length }) => length);
  const [sent, received] = [counts, team.trade(counts)].map((lengths) => {
    const words = new Int32Array(new ArrayBuffer(4 * lengths.reduce((sum, length) => sum + length, 0)));
    let end = 0;
    const lists = Array.from(lengths, (length) => words.subarray(end, (end += length)));
    const table = lists.flatMap((list, rank) =>
      list.length ? [rank, list.byteOffset, list.byteLength] : [],
    );
    return { lists, table: Float64Array.from(table), bytes: new Uint8Array(words.buffer) };
  });
  sent.lists.forEach((list, rank) => list.set(given[rank]));
  team.post(sent, received);
  team.wait();
  return received.lists;
}

/** Rank 0's value, by way of JSON. */
export function broadcast<Value>(team: Team, value: Value | undefined): Value {
  const bytes = new TextEncoder().encode(JSON.stringify([value]));
  const [length] = largest(team, team.rank ? 0 : bytes.length);
  if (team.rank) return JSON.parse(new TextDecoder().decode(receive(team, 0, length)))[0];
  for (let rank = 1; rank < team.size; rank++) send(team, rank, bytes);
  return value!;
}

/** Rank 0 goes first, then one rank of each other machine, so that the rest find the result in a cache. */
export async function inTurn<Result>(team: Team, work: () => Promise<Result>): Promise<Result> {
  const mine = team.rank === 0 ? 0 : team.localRank === 0 ? 1 : 2;
  let result!: Result;
  for (const turn of [0, 1, 2]) {
    meet(team);
    if (turn === mine) result = await work();
  }
  return result;
}

/** This process's place among the ranks of its machine. */
export interface Neighbours {
  readonly localRank: number;
  readonly localSize: number;
}
