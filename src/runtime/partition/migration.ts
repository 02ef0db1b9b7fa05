// Hands each particle to the rank that owns its cell, and drops the removed ones.
import { roundUp } from "../../contract/math.js";
import { bytesPerValue } from "../../contract/plan.js";
import { bytesOf } from "../support/arrays.js";
import { freshBytes } from "./part-device.js";
import type { Part } from "./part.js";
import type { Messages } from "./team.js";

/** Those that stay keep their order, and newcomers follow them by rank. */
export async function migrate(part: Part, set: number): Promise<void> {
  const { team, plan } = part;
  const bound = await sortByOwner(part, set);
  const [staying] = bound.splice(team.rank, 1, new Uint32Array(0));
  const leaving = Float64Array.from(bound, ({ length }) => length);
  const arriving = team.trade(leaving);
  const buffers = plan.buffers.flatMap((buffer, id) =>
    buffer.points === set ? { id, words: bytesPerValue(buffer) / 4 } : [],
  );
  const words = buffers.reduce((sum, buffer) => sum + buffer.words, 0);
  const [sent, received] = [leaving, arriving].map((counts) => messagesFor(counts, words));

  /** A message holds each buffer in turn. */
  const partOf = (message: Uint32Array, which: number, count: number): Uint32Array => {
    const before = buffers.slice(0, which).reduce((sum, buffer) => sum + buffer.words, 0);
    return message.subarray(before * count, (before + buffers[which].words) * count);
  };
  for (const [which, buffer] of sent.table.length ? buffers.entries() : []) {
    const values = wordsOf(bytesOf(await part.readParticles(buffer.id)));
    eachMessage(sent, (rank, message) =>
      pickWords(partOf(message, which, leaving[rank]), values, bound[rank], buffer.words),
    );
  }
  team.post(sent, received);
  if (staying.length < part.counts[set]) part.rearrange(set, 0, staying);
  part.resize(
    set,
    arriving.reduce((sum, count) => sum + count, staying.length),
  );
  team.wait();

  let first = staying.length;
  eachMessage(received, (rank, message) => {
    for (const [which, { id, words }] of buffers.entries()) {
      const { buffer } = partOf(message, which, arriving[rank]).slice();
      part.writeParticles(
        id,
        new (words === 2 && !part.device.keepsPairs ? Float64Array : Float32Array)(buffer),
        first,
      );
    }
    first += arriving[rank];
  });
}

/** For each rank, the living particles in its cells. */
async function sortByOwner(part: Part, set: number): Promise<Uint32Array[]> {
  const { team, partition, device } = part;
  const { cell, alive } = part.plan.split!.sets[set];
  const count = part.counts[set];
  if (!count) return Array(team.size).fill(new Uint32Array(0));
  const cells = await Promise.all(cell.map((buffer) => device.read(buffer, [count])));
  const living = alive === undefined ? undefined : await device.read(alive, [count]);
  const shares = partition.ownerShares();
  const [owners, counts] = [new Int32Array(count), new Uint32Array(team.size)];
  for (const [axis, along] of cells.entries())
    for (let at = 0; at < count; at++) owners[at] += shares[axis][along[at]];
  for (let at = 0; at < count; at++) {
    if (living && living[at] < 0.5) owners[at] = -1;
    else counts[owners[at]]++;
  }
  const bound = Array.from(counts, (length) => new Uint32Array(length));
  for (let at = count - 1; at >= 0; at--) if (owners[at] >= 0) bound[owners[at]][--counts[owners[at]]] = at;
  return bound;
}

function messagesFor(counts: Float64Array, words: number): Messages {
  let end = 0;
  const table = [...counts].flatMap((count, rank) => {
    const start = end;
    end += roundUp(4 * count * words, 8);
    return count ? [rank, start, end - start] : [];
  });
  return { table: Float64Array.from(table), bytes: freshBytes(end) };
}

function eachMessage({ table, bytes }: Messages, visit: (rank: number, words: Uint32Array) => void): void {
  for (let at = 0; at < table.length; at += 3)
    visit(table[at], wordsOf(bytes.subarray(table[at + 1], table[at + 1] + table[at + 2])));
}

const wordsOf = ({ buffer, byteOffset, length }: Uint8Array): Uint32Array =>
  new Uint32Array(buffer, byteOffset, length / 4);

function pickWords(target: Uint32Array, source: Uint32Array, order: Uint32Array, words: number): void {
  for (let word = 0; word < words; word++)
    for (let k = 0; k < order.length; k++) target[k * words + word] = source[order[k] * words + word];
}
