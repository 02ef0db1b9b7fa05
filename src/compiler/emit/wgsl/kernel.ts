// One kernel as one shader: a thread for each point or particle, or for each run of them if the kernel folds.
import {
  MAX_FOLDS,
  SAMPLED_GRID,
  sampledLevels,
  TILE_CONSTANTS,
  WORKGROUP_THREADS,
} from "../../../contract/shader-interface.js";
import { TRUE } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { sampledBy, type Kernel, type SharedKernel } from "../../ir/kernel.js";
import { levelSuffix } from "../cpu/spelling.js";
import { sourceNote } from "../naming.js";
import {
  HEAP,
  helpersFor,
  highOf,
  indent,
  launchBlock,
  pairOf,
  PARTICLES,
  shaderOf,
  STATUS_BLOCK,
  storageOf,
  TILE,
} from "./declarations.js";
import { ExpressionPrinter } from "./expressions.js";
import { emptyFold, foldStorage, join, joinWorkgroup } from "./folds.js";
import { withShortGuards } from "./guards.js";
import { Names } from "./names.js";
import { printScatters, scatterFunctions } from "./scatters.js";
import { declareStages, fillStages, type Stage } from "./stages.js";

/** `whole` is the shared kernel, in its form for pairs. */
export function printKernel(
  whole: Kernel,
  shared: SharedKernel,
  periodic: boolean[],
  stages = new Map<Buffer, Stage>(),
): string {
  const kernel = withShortGuards(whole);
  if (kernel.folds.length > MAX_FOLDS) throw new Error(`${kernel.name} has more than ${MAX_FOLDS} folds`);
  const names = new Names();
  const starts = shared.buffers.map(({ name }) => names.fresh(name, "start"));
  const startOf = (buffer: Buffer): string => `launch.${starts[buffer.id]}`;
  const printer = new ExpressionPrinter(kernel, periodic, names, startOf, stages);
  const samples = sampledBy(shared.kernel);
  const onGrid = kernel.box.length > 0;
  const onParticles = kernel.points !== undefined;
  const scatters = Boolean(kernel.scatters?.length);
  const main =
    onGrid || onParticles
      ? parallelMain(
          kernel,
          pointStatements(kernel, printer, names, startOf),
          stages.size ? fillStages(stages, startOf) : [],
        )
      : scalarMain(kernel, printer);
  const uniforms = Array.from(
    { length: kernel.uniformCount },
    (_, index) => `uniform${index}: ${kernel.wide ? "vec2f" : "f32"}`,
  );
  return shaderOf([
    `// ${kernel.name}${kernel.wide ? ", in wide arithmetic: a value is the sum of a pair of f32" : ""}`,
    launchBlock([
      ...uniforms,
      ...Array.from({ length: shared.slotCount }, (_, index) => `slot${index}: u32`),
      ...starts.map((name) => `${name}: i32`),
      ...sampledLevels(samples).flatMap((level) =>
        SAMPLED_GRID.map((name) => `${levelSuffix(level)}_${name}: i32`),
      ),
      ...samples.map(({ buffer, level }) => `${levelSuffix(level)}_start${buffer.id}: i32`),
      ...(scatters ? ["adding: u32"] : []),
    ]),
    STATUS_BLOCK,
    ...(onGrid ? [HEAP, TILE] : onParticles ? [HEAP, PARTICLES] : []),
    ...(kernel.folds.length ? [foldStorage(kernel.folds.length, kernel.wide)] : []),
    ...(stages.size ? [declareStages(stages)] : []),
    main,
    ...(scatters ? [scatterFunctions(kernel)] : []),
    ...helpersFor(main),
  ]);
}

function entryPoint(kernel: Kernel, size: string, parameters: string[], body: string[]): string {
  const list =
    parameters.length > 1 ? `\n${parameters.map((line) => `  ${line},\n`).join("")}` : parameters.join();
  const start = kernel.wide ? ["wide_zero = launch.zero;"] : [];
  return [
    `@compute @workgroup_size(${size})`,
    `fn main(${list}) {`,
    ...indent([...start, ...body]),
    "}",
  ].join("\n");
}

/** Particles and the clock stay as they were at a fault, so that the host can say where and when it was. */
function reasonsToIdle({ gate, box }: Kernel): string[] {
  return [
    ...(gate === undefined ? [] : [`status.slots[launch.slot${gate}].x == 0.0`]),
    ...(box.length ? [] : ["atomicLoad(&status.faulted) != 0u"]),
  ];
}

const returnIf = (reasons: string[]): string[] => reasons.map((reason) => `if (${reason}) { return; }`);

function scalarMain(kernel: Kernel, printer: ExpressionPrinter): string {
  const writes = kernel.sets.map(({ slot, value, site }, index) => {
    printer.lines.push(`// ${sourceNote(site)}`);
    printer.define(`result${index}`, printer.print(value));
    return `status.slots[launch.slot${slot}] = ${pairOf(kernel.wide, `result${index}`)};`;
  });
  return entryPoint(kernel, "1", [], [...returnIf(reasonsToIdle(kernel)), ...printer.lines, "", ...writes]);
}

function parallelMain(kernel: Kernel, atPoint: string[], staging: string[]): string {
  const size = kernel.points === undefined ? TILE_CONSTANTS.join(", ") : `${WORKGROUP_THREADS}`;
  const idle = reasonsToIdle(kernel);
  const id = "@builtin(global_invocation_id) id: vec3u";
  const thread = "@builtin(local_invocation_index) thread: u32";
  if (!kernel.folds.length) {
    const start = [
      "let point = launch.first + vec3i(id);",
      ...returnIf(["any(point > launch.last)", ...idle]),
    ];
    const ids = staging.length ? [id, "@builtin(local_invocation_id) local: vec3u", thread] : [id];
    return entryPoint(kernel, size, ids, [...staging, ...start, ...atPoint]);
  }
  const parameters = [
    id,
    thread,
    "@builtin(workgroup_id) group: vec3u",
    "@builtin(num_workgroups) groups: vec3u",
  ];
  return entryPoint(kernel, size, parameters, [
    ...kernel.folds.map(({ fold }, index) => `var ${fold}${index} = ${emptyFold(fold, kernel.wide)};`),
    // An idle thread cannot return, as all must reach the barriers.
    ...(idle.length ? [`let last = select(launch.last, vec3i(-1), ${idle.join(" || ")});`] : []),
    `for (var point = launch.first + vec3i(id); all(point <= ${idle.length ? "last" : "launch.last"}); point += launch.hop) {`,
    ...indent(atPoint),
    "}",
    "",
    ...returnIf(kernel.scatters?.length ? ["launch.adding == 0u"] : []),
    ...joinWorkgroup(kernel),
  ]);
}

const NEVER = "false";

/** Evaluates everything before it stores anything, since a store may replace what another output reads. */
function pointStatements(
  kernel: Kernel,
  printer: ExpressionPrinter,
  names: Names,
  startOf: (buffer: Buffer) => string,
): string[] {
  const { lines } = printer;
  const checks: string[] = [];
  const notFinite = (value: string): string => `!real_is_finite(${highOf(kernel.wide, value)})`;
  const guarded = (guard: Expr, value: string, otherwise: string): string =>
    guard === TRUE ? value : `select(${otherwise}, ${value}, ${printer.print(guard)})`;

  const onParticles = kernel.points !== undefined;
  lines.push(
    `let at = ${onParticles ? "point.x - launch.first.x" : "dot(point - launch.first, launch.stride)"};`,
  );
  const scatterChecks = printScatters(kernel, printer);
  if (scatterChecks.length)
    lines.push("", `if (launch.adding == 0u) { ${kernel.folds.length ? "continue" : "return"}; }`);
  const writes = kernel.stores.map(({ buffer, value, guard, site }) => {
    lines.push("", `// ${sourceNote(site)}`);
    const name = names.fresh(buffer.name, "new");
    printer.define(name, printer.print(value));
    if (buffer.pooled) checks.push(NEVER);
    else
      checks.push(guard === TRUE ? notFinite(name) : `${printer.printOperand(guard)} & ${notFinite(name)}`);
    const address = `${startOf(buffer)} + at`;
    const { array, storePair } = storageOf(buffer);
    return buffer.wide
      ? `${storePair}(${address}, ${pairOf(kernel.wide, name)});`
      : `${array}[${address}] = ${highOf(kernel.wide, name)};`;
  });
  for (const [index, { fold, term, guard, site }] of kernel.folds.entries()) {
    lines.push("", `// ${sourceNote(site)}`);
    const [name, total] = [`term${index}`, `${fold}${index}`];
    printer.define(name, guarded(guard, printer.print(term), emptyFold(fold, kernel.wide)));
    lines.push(`${total} = ${join(fold, kernel.wide, total, name)};`);
    checks.push(notFinite(name));
  }
  return [...lines, "", ...writes, ...faultReport([...checks, ...scatterChecks], onParticles)];
}

/** Blames the first output that fails, with one branch however many there are. */
function faultReport(checks: string[], onParticles: boolean): string[] {
  if (checks.every((failed) => failed === NEVER)) return [];
  if (checks.length === 1)
    return checks.map((failed) => `if (${failed}) { report_fault(0u, point, ${onParticles}); }`);
  return [
    `var faulty = ${checks.length}u;`,
    ...checks
      .flatMap((failed, output) =>
        failed === NEVER ? [] : [`faulty = select(faulty, ${output}u, ${failed});`],
      )
      .reverse(),
    `if (faulty < ${checks.length}u) { report_fault(faulty, point, ${onParticles}); }`,
  ];
}
