// Brings whole arrays to rank 0, a part at a time. The other ranks go through the same calls, and are given nothing.
import { partsOf, type Device } from "../backends/backend.js";
import { bytesOf, pointsIn, type Access, type Values } from "../support/arrays.js";
import type { SplitAccess } from "./access.js";
import { boxFrom, eachRow, intersect, isEmpty, shapeOf, type Box } from "./boxes.js";
import { viewOf } from "./part-device.js";
import { fromEach, receive, send, type Team } from "./team.js";

/** `wide` says whether the buffer is. */
type Form = Access & { wide: boolean };

const emptyOf = (count: number, { wide, pairs }: Form): Values =>
  wide && !pairs ? new Float64Array(count) : new Float32Array(wide ? 2 * count : count);

const receiveValues = (team: Team, rank: number, count: number, { wide, pairs = false }: Form): Values =>
  viewOf(receive(team, rank, count * (wide ? 8 : 4)), 0, count, wide, pairs);

/** Copies the values of a box into those of one that holds it. Each point has `width` numbers. */
export function placeIn(whole: Values, box: Box, values: Values, part: Box, width = 1): void {
  eachRow(part, box, part, (to, from, length) =>
    whole.set(values.subarray(width * from, width * (from + length)), width * to),
  );
}

export async function* gatherGrid(
  split: SplitAccess,
  buffer: number,
  shape: number[],
  form: Form,
): AsyncIterable<Values> {
  const { team, partition } = split;
  const ranks = partition.keepers(form.level).filter((rank) => !team.rank || rank === team.rank);
  for (const part of partsOf(shape)) {
    const layers = boxFrom(part.shape, shape.map(() => 0).with(-1, part.first));
    const whole = emptyOf(team.rank ? 0 : pointsIn(part.shape), form);
    for (const rank of ranks) {
      const box = intersect(layers, partition.boxOf(rank, form.level));
      if (isEmpty(box)) continue;
      const values =
        rank === team.rank
          ? await split.readBox(buffer, box, form)
          : receiveValues(team, rank, pointsIn(shapeOf(box)), form);
      if (team.rank) send(team, 0, bytesOf(values));
      else placeIn(whole, layers, values, box, form.pairs ? 2 : 1);
    }
    if (!team.rank) yield whole;
  }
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
