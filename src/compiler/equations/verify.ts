// Equations know nothing of the mesh's indices. Their units and shapes were settled as they were made.
import { findAll } from "../ir/expr.js";
import { statementsOf } from "../ir/program.js";
import type { Complaints } from "../ir/verify.js";
import type { Equations } from "./form.js";

const DISCRETE = [
  "load",
  "index",
  "before",
  "fold",
  "atNode",
  "scattered",
  "sample",
  "cellSum",
  "uniform",
] as const;

export function* verifyEquations(program: Equations): Complaints {
  for (const each of statementsOf(program)) {
    for (const { op } of findAll(each.values, ...DISCRETE))
      yield [each, `a \`${op}\` node comes before discretising`];
    if (each.kind !== "assign") continue;
    const { buffers, values } = each;
    if (buffers.length !== values.length) yield [each, "its fields and values do not pair off"];
    if (values.some((value) => value.boolean)) yield [each, "it stores a condition"];
    if (buffers.some(({ points }) => points !== buffers[0].points))
      yield [each, "it assigns to particles and to something else at once"];
  }
}
