// A fold has three stages, each in a fixed order: a thread takes a run of points, its workgroup joins
// the threads in a tree, and a task of its own joins the workgroups, if there are several. The last stage is always wide.
import { emptyFold } from "../../../../contract/routine.js";
import { TASK } from "../task.js";
import { binding, type Dialect } from "./link.js";
import { wordOf } from "./point.js";

/** A plain `max` will do, as a term that is NaN has already been reported. */
export function join(fold: "sum" | "max", isWide: boolean, a: string, b: string): string {
  if (isWide) return `wide_${fold === "sum" ? "add" : "max"}(${a}, ${b})`;
  return fold === "sum" ? `${a} + ${b}` : `max(${a}, ${b})`;
}

export const widthParameter = ({ subgroups }: Dialect): string[] =>
  subgroups ? ["@builtin(subgroup_size) width: u32"] : [];

/** Where a workgroup's partial result goes. It needs `group` and `groups`. */
export const partialOf = (fold: string | number): string =>
  `partials[(${wordOf(TASK.firstPartial)} + i32(group.x + groups.x * (group.y + groups.y * group.z))) * folds + ${fold}]`;

/** The first thread gets the result. */
export const joinWorkgroup = (own: string, isMax: string | boolean, { subgroups }: Dialect): string =>
  `join_workgroup(${own}, ${isMax}, thread, ${subgroups ? "width" : "1u"})`;

/** Subgroups take the first steps of the same tree, so they change no bit. */
export function foldFunctions(isWide: boolean, threads: number, { subgroups }: Dialect): string {
  const type = isWide ? "vec2f" : "f32";
  const inSubgroup = `
  for (var gap = 1u; gap < width; gap *= 2u) { total = join(is_max, total, subgroupShuffleXor(total, gap)); }`;
  return /* wgsl */ `${binding("scratch")} var<storage, read_write> partials: array<vec2f>;
var<workgroup> lanes: array<${type}, ${threads}>;

fn join(is_max: bool, a: ${type}, b: ${type}) -> ${type} {
  if (is_max) { return ${join("max", isWide, "a", "b")}; }
  return ${join("sum", isWide, "a", "b")};
}

fn join_workgroup(own: ${type}, is_max: bool, thread: u32, width: u32) -> ${type} {
  var total = own;${subgroups ? inSubgroup : ""}
  for (var gap = width; gap < ${threads}u; gap *= 2u) {
    let place = thread & (2u * gap - 1u);
    if (place == gap) { lanes[thread] = total; }
    workgroupBarrier();
    if (place == 0u) { total = join(is_max, total, lanes[thread + gap]); }
  }
  workgroupBarrier();
  return total;
}`;
}

const IS_MAX = `((${wordOf(TASK.maxima)} >> u32(fold)) & 1) == 1`;

/** For a shader that holds any task's `totals` as pairs. */
export const beginTotals = (): string[] => [
  `let folds = ${wordOf(TASK.folds)};`,
  `for (var fold = 0; fold < folds; fold++) { totals[fold] = select(vec2f(), ${emptyFold("max", true)}, ${IS_MAX}); }`,
];

export const JOIN_PARTIALS = [
  `for (var fold = 0; fold < folds; fold++) { totals[fold] = join(${IS_MAX}, totals[fold], partials[index * folds + fold]); }`,
];

export const finishTotals = (dialect: Dialect): string[] => [
  "for (var fold = 0; fold < folds; fold++) {",
  `  let is_max = ${IS_MAX};`,
  `  let total = ${joinWorkgroup("totals[fold]", "is_max", dialect)};`,
  `  if (thread == 0u && ${wordOf(TASK.firstPartial)} >= 0) {`,
  `    ${partialOf("fold")} = total;`,
  "  } else if (thread == 0u) {",
  `    let hi = real_replace(total.x, 0xff800000u | zero, is_max & (total.x == ${emptyFold("max", false)}));`,
  `    status.slots[launch[task + ${TASK.slots / 4} + fold / 4][fold % 4]] = vec2f(hi, total.y);`,
  "  }",
  "}",
];
