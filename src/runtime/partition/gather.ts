// Brings whole arrays to rank 0, a part at a time. The other ranks go through the same calls, and are given nothing.
import type { Device } from "../backends/backend.js";
import { bytesOf, type Values } from "../support/arrays.js";
import type { Form } from "./access.js";
import { eachRow, type Box } from "./boxes.js";
import { viewOf } from "./part-device.js";
import { fromEach, receive, send, type Team } from "./team.js";

export const emptyOf = (count: number, { wide, pairs }: Form): Values =>
  wide && !pairs ? new Float64Array(count) : new Float32Array(wide ? 2 * count : count);

export const receiveValues = (
  team: Team,
  rank: number,
  count: number,
  { wide, pairs = false }: Form,
): Values => viewOf(receive(team, rank, count * (wide ? 8 : 4)), 0, count, wide, pairs);

/** Copies the values of a box into those of one that holds it. Each point has `width` numbers. */
export function placeIn(whole: Values, box: Box, values: Values, part: Box, width = 1): void {
  eachRow(part, box, part, (to, from, length) =>
    whole.set(values.subarray(width * from, width * (from + length)), width * to),
  );
}

/** They come rank by rank. */
export async function* gatherParticles(
  device: Device,
  buffer: number,
  count: number,
  form: Form,
): AsyncIterable<Values> {
  const { team } = device.split!;
  const counts = fromEach(team, count);
  const own = emptyOf(count, form);
  let filled = 0;
  if (count)
    for await (const part of device.stream(buffer, [count], form)) {
      own.set(part, filled);
      filled += part.length;
    }
  if (team.rank) return send(team, 0, bytesOf(own));
  for (const [rank, each] of counts.entries()) yield rank ? receiveValues(team, rank, each, form) : own;
}
