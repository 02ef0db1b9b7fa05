// No sweep of a schedule races with itself, or reads what nothing has written.
import type { Buffer } from "../ir/graph.js";
import { expressionsOf, statementsOf } from "../ir/program.js";
import { buffersReadBy } from "../ir/uses.js";
import { deadReads, type Access, type Complaints } from "../ir/verify.js";
import type { Schedule, Statement } from "./form.js";

export function* verifySchedule(program: Schedule): Complaints {
  for (const each of statementsOf(program)) {
    if (each.gate && !each.gate.onDevice) yield [each, "its gate is on the host"];
    if (each.kind !== "sweep") continue;
    const { reads, writes } = accessOf(each);
    if (new Set(writes).size < writes.length) yield [each, "it writes one buffer twice"];
    for (const { buffer } of each.scatters ?? [])
      if (reads.includes(buffer)) yield [each, `it reads \`${buffer.name}\` while it scatters to it`];
    if (new Set(each.folds.map(({ variable }) => variable)).size < each.folds.length)
      yield [each, "two of its reductions have one result"];
  }
  const isScratch = ({ spare, lookedUp }: Buffer): boolean => Boolean(spare || lookedUp);
  for (const block of [program.body, program.settle])
    yield* deadReads(block, program.buffers.filter(isScratch), accessOf);
}

function accessOf(each: Statement): Access {
  if (each.kind === "fetch") return { reads: [each.buffer], writes: [] };
  if (each.kind === "lookUp") return { reads: each.places, writes: [each.target] };
  if (each.kind !== "sweep") return { reads: [], writes: [] };
  return {
    reads: buffersReadBy(expressionsOf(each)),
    writes: [...each.stores, ...(each.scatters ?? [])].map(({ buffer }) => buffer),
  };
}
