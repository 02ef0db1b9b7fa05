// A shader of its own for a large kernel. It has the grid's sizes as constants, and looks at the sum of its results to see whether all
// are finite. A thread in the interior takes a path with no tests for the sides.
import { emptyFold, plus, type Load, type Side } from "../../../../contract/routine.js";
import { AXIS_NAMES } from "../../../mesh/grid.js";
import { overlap, type Range } from "../../../partition/boxes.js";
import { indexAt } from "../../../../contract/position.js";
import { inThreeAxes, type Layout } from "../storage/layout.js";
import { BLOCK, FLAG, TASK } from "../task.js";
import { foldFunctions, join, joinWorkgroup, partialOf, widthParameter } from "./folds.js";
import { indent, link, THREAD, type Dialect } from "./link.js";
import { blame, linesOf, loadsOf, pairOf, sidesOf, storesOf, testOf, valueAt } from "./point.js";
import { watchedBy, withArguments, wordOf, type Member } from "./point.js";
import { scatterFunctions, scatters, SUMS } from "./scatters.js";
import { product, vectorOf, type Cover } from "./shapes.js";
import { declareStages, fillStages, readStage, stagesOf, type Stage } from "./stages.js";

/** The part of a box in which no read wraps. It may be empty. */
export function unwrappedOf({ routine }: Member, { period }: Layout, box: Range[]): Range[] {
  const part = [...box];
  for (const { offset } of loadsOf(routine)) {
    for (const [axis, away] of offset.entries())
      if (period[axis] && away) part[axis] = overlap(part[axis], [-away, period[axis] - 1 - away]);
  }
  return part;
}

/** The part of a box in which no test of position changes. Undefined if the kernel has no such test. */
export function interiorOf({ routine }: Member, { cells }: Layout, box: Range[]): Range[] | undefined {
  const interior = box.map(([low, high]): Range => [low, high]);
  for (const { axis, position } of sidesOf(routine)) {
    const [range, index] = [interior[axis], indexAt(position, cells[axis])];
    if (index <= range[0] || index > range[1]) continue;
    if (position.fromEnd) range[1] = index - 1;
    else range[0] = index;
  }
  return sidesOf(routine).length ? interior : undefined;
}

export function largeShader(
  member: Member,
  layout: Layout,
  interior: Range[] | undefined,
  cover: Cover,
  dialect: Dialect,
): string {
  const { kernel } = member;
  const { tile, march, along } = cover;
  const threads = product(tile);
  const onParticles = kernel.points !== undefined;
  const stages = cover.staged ? stagesOf(member, cover) : new Map<number, Stage>();
  const idle = [
    ...(kernel.gate === undefined ? [] : [`status.slots[${wordOf(TASK.gate)}].x == 0.0`]),
    ...(onParticles ? ["atomicLoad(&status.faulted) != 0u"] : []),
  ];
  const span = tile.map((count, axis) => count * march[axis]);
  const isInside = [
    ...AXIS_NAMES.slice(0, Math.max(1, kernel.box.length)).map(
      (axis) => `(u32(base.${axis} - first.${axis}) < u32(size.${axis}))`,
    ),
    ...idle.map((reason) => `!(${reason})`),
  ].join(" & ");
  const work = [`if (${isInside}) {`, ...indent(atPoints(member, layout, march, stages, interior)), "}"];
  const axis = AXIS_NAMES[along];
  const folds = kernel.folds.map(({ fold }, index) => ({ fold, total: `${fold}${index}` }));
  const body = [
    THREAD,
    `const task = ${BLOCK.words / 4};`,
    "if (launch[0].x == 0) { return; }",
    "let zero = u32(launch[0].z);",
    "wide_zero = zero;",
    `let cells = ${vectorOf(layout.cells)};`,
    `let stride = ${vectorOf(layout.stride)};`,
    `let plane = ${layout.plane};`,
    `let flags = ${wordOf(TASK.flags)};`,
    `let first = ${wordOf(TASK.first, 3)};`,
    `let size = ${wordOf(TASK.size, 3)};`,
    `let corner = (first & ${vectorOf(cover.alignment.map((points) => -points))}) + vec3i(group) * ${vectorOf(span)};`,
    `var base = corner + vec3i(vec3u(thread % ${tile[0]}u, thread / ${tile[0]}u % ${tile[1]}u, thread / ${tile[0] * tile[1]}u)) * ${vectorOf(march)};`,
    ...withArguments(member, [
      ...fillStages(stages, member, threads),
      ...folds.map(({ fold, total }) => `var ${total} = ${emptyFold(fold, kernel.wide)};`),
      ...(folds.length
        ? [
            `for (; base.${axis} < first.${axis} + size.${axis}; base.${axis} += i32(groups.${axis}) * ${span[along]}) {`,
            ...indent(work),
            "}",
          ]
        : work),
    ]),
    ...(scatters(member) && dialect.table ? ["empty_table(thread);"] : []),
    ...(folds.length ? [`let folds = ${wordOf(TASK.folds)};`, "if (folds == 0) { return; }"] : []),
    ...folds.flatMap(({ fold, total }, index) => [
      `${total} = ${joinWorkgroup(total, fold === "max", dialect)};`,
      `if (thread == 0u) { ${partialOf(index)} = ${pairOf(member, total)}; }`,
    ]),
  ];
  const parameters = [
    "@builtin(local_invocation_id) local: vec3u",
    "@builtin(workgroup_id) group: vec3u",
    ...(folds.length ? ["@builtin(num_workgroups) groups: vec3u", ...widthParameter(dialect)] : []),
  ];
  return link(
    `${kernel.name}, on a large grid`,
    [
      declareStages(stages),
      [
        `@compute @workgroup_size(${threads})`,
        `fn main(${parameters.join(", ")}) {`,
        ...indent(body),
        "}",
      ].join("\n"),
      folds.length ? foldFunctions(kernel.wide, threads, dialect) : "",
      scatters(member) ? `${SUMS}\n${scatterFunctions([member], threads, dialect)}` : "",
    ],
    dialect,
  );
}

/** The points of one thread, from `base` on. */
function atPoints(
  member: Member,
  { stride, cells }: Layout,
  march: number[],
  stages: Map<number, Stage>,
  interior: Range[] | undefined,
): string[] {
  const { routine, kernel } = member;
  const onParticles = kernel.points !== undefined;
  const placeOf = (offset: number[]): string =>
    `at${plus(offset.reduce((sum, cells, axis) => sum + cells * stride[axis], 0))}`;
  const read = (buffer: number, offset: number[]): string => {
    if (!stages.has(buffer)) return valueAt(member, buffer, placeOf(offset));
    const value = readStage(stages.get(buffer)!, offset);
    return kernel.wide ? `vec2f(${value}, 0.0)` : value;
  };
  const count = product(march);
  // With several points, all is loaded first, since a driver may not move a load past a store.
  const loaded = new Map<string, string>();
  const shared = (value: string): string => {
    if (!loaded.has(value)) loaded.set(value, `loaded${loaded.size}`);
    return loaded.get(value)!;
  };
  const report = (point: string): string =>
    `report_fault(vec3i(${wordOf(TASK.number)}, faulty, ${onParticles ? FLAG.atParticles : 0}), ${point}, 0);`;
  const watched = watchedBy(member);
  const step = march.map((points) => Number(points > 1));
  const turns = Array.from({ length: count }, (_, turn) => turn);
  const atPoint = (turn: number, side: (side: Side) => string): string[] => {
    const shift = step.map((cells) => cells * turn);
    const load = ({ buffer, offset }: Load): string => {
      const value = read(
        buffer,
        inThreeAxes(offset, 0).map((cells, axis) => cells + shift[axis]),
      );
      return count > 1 ? shared(value) : value;
    };
    return [
      `let point = base + ${vectorOf(shift)};`,
      ...linesOf(member, load, side),
      ...storesOf(member, placeOf(shift)),
      ...routine.terms.map((term, index) => {
        const { fold } = kernel.folds[index];
        return `${fold}${index} = ${join(fold, kernel.wide, fold + index, term)};`;
      }),
      ...watched.map(([, value], index) => `results[${turn * watched.length + index}] = ${value};`),
      ...(scatters(member)
        ? ["var faulty = -1;", ...blame(member), `if (faulty >= 0) { ${report("point")} }`]
        : []),
    ];
  };
  const along = AXIS_NAMES[step.indexOf(1)];
  const isInBox = (turn: number): string => `(base.${along} + ${turn} < first.${along} + size.${along})`;
  const anywhere = turns.flatMap((turn) => [
    turn ? `if ${isInBox(turn)} {` : "{",
    ...indent(atPoint(turn, testOf)),
    "}",
  ]);
  const inInterior = (box: Range[]): string[] => {
    const side = ({ axis, position }: Side): string => String(box[axis][0] < indexAt(position, cells[axis]));
    const tests = box
      .slice(0, kernel.box.length)
      .map(
        ([low, high], axis) =>
          `(u32(base.${AXIS_NAMES[axis]} - ${low}) < ${Math.max(0, high - low + 2 - march[axis])}u)`,
      );
    return [
      // A driver may round the two paths differently, so the choice must not rest on the shape of the workgroup.
      `let inner = ${[...tests, ...(count > 1 ? [isInBox(count - 1)] : [])].join(" & ")};`,
      "if (inner) {",
      ...indent(turns.flatMap((turn) => ["{", ...indent(atPoint(turn, side)), "}"])),
      "} else {",
      ...indent(anywhere),
      "}",
    ];
  };
  const points = interior ? inInterior(interior) : anywhere;
  const results = Array.from({ length: count * watched.length }, (_, index) => `results[${index}]`);
  // The first output that fails is blamed, at the first point where it does.
  const verdicts = watched.flatMap(([output], index) =>
    turns.map(
      (turn) =>
        `verdict = select(${output * count + turn}, verdict, real_is_finite(${results[turn * watched.length + index]}));`,
    ),
  );
  const test = [
    `if (!real_is_finite(${results.join(" + ")})) {`,
    ...indent([
      "var verdict = -1;",
      ...verdicts.reverse(),
      `let faulty = verdict / ${count};`,
      `if (verdict >= 0) { ${report(`base + verdict % ${count} * ${vectorOf(step)}`)} }`,
    ]),
    "}",
  ];
  return [
    `let at = ${onParticles ? "base.x" : "dot(base, stride)"};`,
    ...[...loaded].map(([value, name]) => `let ${name} = ${value};`),
    ...(results.length ? [`var results: array<f32, ${results.length}>;`] : []),
    ...points,
    ...(results.length && !scatters(member) ? test : []),
  ];
}
