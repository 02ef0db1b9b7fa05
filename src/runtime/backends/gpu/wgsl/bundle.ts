// A shader that holds many kernels, and runs a list of tasks. One workgroup takes a chain of small ones in turn, with only a
// barrier between them. A larger task has a dispatch to itself. It serves any point of any grid.
import { BLOCK, FLAG, JOIN, SETTLE, TASK } from "../task.js";
import { beginTotals, finishTotals, foldFunctions, join, JOIN_PARTIALS, widthParameter } from "./folds.js";
import { indent, link, THREAD, type Dialect } from "./link.js";
import { blame, linesAnywhere, pairOf, storesOf, withArguments, wordOf, type Member } from "./point.js";
import { scatterFunctions, scatters, SETTLE_FUNCTIONS, SETTLE_SUMS, SUMS } from "./scatters.js";

export interface Bundle {
  /** By shared kernel. */
  members: Map<number, Member>;
  /** The most folds of a task that it may join. */
  joins: number;
  settles: boolean;
  /** Without this it takes one task, and needs no barrier. */
  chains: boolean;
}

export function bundleShader({ members, joins, settles, chains }: Bundle, dialect: Dialect): string {
  const all = [...members.values()];
  const folds = Math.max(joins, ...all.map(({ routine }) => routine.terms.length));
  const scattering = all.some(scatters);
  const cases: [number, string, string[]][] = [...members].map(([index, member]) => [
    index,
    member.kernel.name,
    atPoint(member),
  ]);
  if (joins) cases.push([JOIN, "Joins the partial results of a task's workgroups.", JOIN_PARTIALS]);
  if (settles) cases.push([SETTLE, "Turns the sums that a scatter left into floats.", SETTLE_SUMS]);
  const [alone] = cases;
  const choice =
    cases.length === 1
      ? alone[2]
      : [
          `switch ${wordOf(TASK.routine)} {`,
          ...indent(
            cases.flatMap(([index, note, lines]) => [`// ${note}`, `case ${index} {`, ...indent(lines), "}"]),
          ),
          "  default {}",
          "}",
        ];
  const task = [
    `let box = task + launch[0].y + 2 * i32(group.y);`,
    "let size = launch[box + 1].xyz;",
    ...(["cells", "stride", "period"] as const).map((name) => `let ${name} = ${wordOf(TASK[name], 3)};`),
    ...(["plane", "gate", "flags"] as const).map((name) => `let ${name} = ${wordOf(TASK[name])};`),
    "let is_shut = gate >= 0 && status.slots[max(gate, 0)].x == 0.0;",
    `let is_idle = is_shut || ((flags & ${FLAG.idlesAtFault}) != 0 && atomicLoad(&status.faulted) != 0u);`,
    "let count = select(size.x * size.y * size.z, 0, is_idle);",
    ...(folds ? beginTotals() : []),
    `for (var index = i32(group.x * ${dialect.threads}u + thread); index < count; index += i32(groups.x) * ${dialect.threads}) {`,
    ...indent([
      "let row = quotient(index, size.x);",
      "let layer = quotient(row, size.y);",
      "let point = launch[box].xyz + vec3i(index - row * size.x, row - layer * size.y, layer);",
      `let at = select(dot(point, stride), point.x, (flags & ${FLAG.atParticles}) != 0);`,
      "var faulty = -1;",
      ...choice,
      `if (faulty >= 0) { report_fault(vec3i(${wordOf(TASK.number)}, faulty, flags & ${FLAG.atParticles}), point, 0); }`,
    ]),
    "}",
    ...(scattering && dialect.table
      ? [`if ((flags & ${FLAG.atParticles}) != 0) { empty_table(thread); }`]
      : []),
    ...(folds ? finishTotals(dialect) : []),
  ];
  const parameters = [
    "@builtin(local_invocation_id) local: vec3u",
    "@builtin(workgroup_id) group: vec3u",
    "@builtin(num_workgroups) groups: vec3u",
    ...(folds ? widthParameter(dialect) : []),
  ];
  const body = [
    THREAD,
    "let zero = u32(launch[0].z);",
    "wide_zero = zero;",
    ...(folds ? [`var totals: array<vec2f, ${folds}>;`] : []),
    ...(chains
      ? [
          `var task = ${BLOCK.words / 4};`,
          "for (var left = launch[0].x; left > 0; left--) {",
          ...indent([...task, `task += ${wordOf(TASK.length)};`, "if (left > 1) { storageBarrier(); }"]),
          "}",
        ]
      : ["if (launch[0].x == 0) { return; }", `const task = ${BLOCK.words / 4};`, ...task]),
  ];
  return link(
    all.length === 1 ? all[0].kernel.name : `${all.length} kernels`,
    [
      [
        `@compute @workgroup_size(${dialect.threads})`,
        `fn main(${parameters.join(", ")}) {`,
        ...indent(body),
        "}",
      ].join("\n"),
      QUOTIENT,
      folds ? foldFunctions(true, dialect.threads, dialect) : "",
      scattering || settles ? SUMS : "",
      scattering ? scatterFunctions(all, dialect.threads, dialect) : "",
      settles ? SETTLE_FUNCTIONS : "",
    ],
    dialect,
  );
}

/** The most points of a task, so that `quotient` is off by at most one before it corrects itself. */
export const LARGEST_TASK = 2 ** 21;

const QUOTIENT = /* wgsl */ `// Few processors can divide whole numbers in their vector units.
fn quotient(above: i32, below: i32) -> i32 {
  let near = i32(f32(above) / f32(below));
  let rest = above - near * below;
  return near + i32(rest >= below) - i32(rest < 0);
}`;

function atPoint(member: Member): string[] {
  const { routine, kernel } = member;
  const folds = routine.terms.map((term, index) => {
    const total = `totals[${index}]${kernel.wide ? "" : ".x"}`;
    return `${total} = ${join(kernel.folds[index].fold, kernel.wide, total, term)};`;
  });
  return withArguments(member, [
    ...linesAnywhere(member),
    ...storesOf(member, "at"),
    ...folds,
    ...routine.sets.map(({ slot, value }) => `status.slots[slot${slot}] = ${pairOf(member, value)};`),
    ...blame(member),
  ]);
}
