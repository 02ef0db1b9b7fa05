// A work field that nothing reads needs no storage, and no sweep to fill it.
import { nodesOf } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { geometryOf } from "../../ir/points.js";
import { allStatements, mapStatements, type Discretised } from "../../ir/program.js";
import { expressionsOfScatter } from "../../ir/scatter.js";

export function buffersReadBy(roots: Expr[]): Buffer[] {
  return nodesOf(roots).flatMap((each) => (each.op === "load" || each.op === "sample" ? [each.buffer] : []));
}

export function dropUnusedBuffers<Form extends Discretised>(program: Form): Form {
  const statements = allStatements([...program.body, ...program.settle]);
  const sweeps = statements.filter((each) => each.kind === "sweep");
  const writes = sweeps.flatMap(({ stores, scatters = [] }) => [
    ...stores.map(({ buffer, value }) => ({ buffer, from: [value] })),
    ...scatters.map((scatter) => ({ buffer: scatter.buffer, from: expressionsOfScatter(scatter) })),
  ]);
  const used = new Set([
    ...program.buffers.filter((buffer) => buffer.exposed),
    ...program.pointSets.flatMap(geometryOf),
    ...statements.flatMap((each) => (each.kind === "fetch" ? [each.buffer] : [])),
    ...statements.flatMap((each) => (each.kind === "adapt" ? [each.marks] : [])),
    ...statements.flatMap((each) => (each.kind === "lookUp" ? [...each.places, each.target] : [])),
    ...buffersReadBy(
      sweeps.flatMap(({ folds }) => folds.flatMap(({ term, condition }) => [term, condition])),
    ),
  ]);
  for (const buffer of used) {
    const sources = writes.flatMap((write) => (write.buffer === buffer ? write.from : []));
    for (const source of buffersReadBy(sources)) used.add(source);
  }

  const pruned = mapStatements<Discretised>(program, (each) => {
    if (each.kind !== "sweep") return [each];
    const stores = each.stores.filter(({ buffer }) => used.has(buffer));
    const scatters = each.scatters?.filter(({ buffer }) => used.has(buffer));
    return stores.length || each.folds.length || scatters?.length ? [{ ...each, stores, scatters }] : [];
  });
  return { ...program, ...pruned, buffers: program.buffers.filter((buffer) => used.has(buffer)) };
}
