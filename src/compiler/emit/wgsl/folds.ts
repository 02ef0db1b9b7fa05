// A fold has three stages, each in a fixed order: a thread takes a short run of points, its workgroup joins
// the threads in a tree, and a second shader joins the workgroups. The last stage is always wide.
import { MAX_FOLDS, WORKGROUP_THREADS } from "../../../contract/shader-interface.js";
import type { Kernel, KernelFold } from "../../ir/kernel.js";
import { binding, indent, pairOf, shaderOf, STATUS_BLOCK } from "./declarations.js";
import { real, wide } from "./library/constants.js";

type FoldKind = KernelFold["fold"];

/** Stands for minus infinity until the end, since a shader may assume that values are finite. */
const LOWEST = -(2 - 2 ** -23) * 2 ** 127;

export function emptyFold(fold: FoldKind, isWide: boolean): string {
  return (isWide ? wide : real)(fold === "sum" ? 0 : LOWEST);
}

/** A plain `max` will do, as a term that is NaN has already been reported. */
export function join(fold: FoldKind, isWide: boolean, a: string, b: string): string {
  if (isWide) return `wide_${fold === "sum" ? "add" : "max"}(${a}, ${b})`;
  return fold === "sum" ? `${a} + ${b}` : `max(${a}, ${b})`;
}

export function foldStorage(folds: number, isWide: boolean): string {
  return /* wgsl */ `
${binding("scratch")} var<storage, read_write> partials: array<vec2f>;
var<workgroup> lanes: array<array<${isWide ? "vec2f" : "f32"}, ${WORKGROUP_THREADS}>, ${folds}>;`;
}

/** From each thread's totals to the workgroup's partial results. Needs `thread`, `group` and `groups`. */
export function joinWorkgroup({ folds, wide: isWide }: Kernel): string[] {
  return [
    ...folds.map(({ fold }, index) => `lanes[${index}][thread] = ${fold}${index};`),
    ...tree(
      folds.map(
        ({ fold }) =>
          (a, b) =>
            join(fold, isWide, a, b),
      ),
    ),
    "workgroupBarrier();",
    `if (thread < ${folds.length}u) {`,
    "  let partial = launch.first_partial + group.x + groups.x * (group.y + groups.y * group.z);",
    `  partials[partial * ${folds.length}u + thread] = ${pairOf(isWide, "lanes[thread][0]")};`,
    "}",
  ];
}

function tree(joins: ((a: string, b: string) => string)[]): string[] {
  const steps = joins.map((joinTwo, index) => {
    const own = `lanes[${index}][thread]`;
    return `${own} = ${joinTwo(own, `lanes[${index}][thread + gap]`)};`;
  });
  return [
    `for (var gap = ${WORKGROUP_THREADS / 2}u; gap > 0u; gap /= 2u) {`,
    ...indent(["workgroupBarrier();", "if (thread < gap) {", ...indent(steps), "}"]),
    "}",
  ];
}

export const FINISH_FOLDS: string = shaderOf([
  "// Joins the partial results that a kernel left. Each workgroup takes one fold, and sets its slot.",
  /* wgsl */ `
struct Finish {
  zero: u32,
  partials: u32,
  folds: u32,
  // One bit for each fold.
  maxima: u32,
  slots: array<vec4u, ${MAX_FOLDS / 4}>,
}
${binding("launch")} var<uniform> finish: Finish;`,
  STATUS_BLOCK,
  foldStorage(1, true),
  /* wgsl */ `
// Stands for minus infinity until the end, since a shader may assume that values are finite.
const lowest = ${emptyFold("max", true)};

fn join(is_max: bool, a: vec2f, b: vec2f) -> vec2f {
  if (is_max) { return wide_max(a, b); }
  return wide_add(a, b);
}

@compute @workgroup_size(${WORKGROUP_THREADS})
fn main(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3u) {
  wide_zero = finish.zero;
  let fold = group.x;
  let is_max = ((finish.maxima >> fold) & 1u) == 1u;
  var total = select(vec2f(), lowest, is_max);
  for (var partial = thread; partial < finish.partials; partial += ${WORKGROUP_THREADS}u) {
    total = join(is_max, total, partials[partial * finish.folds + fold]);
  }
  lanes[0][thread] = total;
${indent(tree([(a, b) => `join(is_max, ${a}, ${b})`])).join("\n")}
  if (thread == 0u) {
    total = lanes[0][0];
    let hi = real_replace(total.x, 0xff800000u | wide_zero, is_max & (total.x == lowest.x));
    status.slots[finish.slots[fold / 4u][fold % 4u]] = vec2f(hi, total.y);
  }
}`,
]);
