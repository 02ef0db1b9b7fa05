// Two steps of a stencil in one pass over memory. A workgroup streams along the slowest axis, with the second step one layer
// behind the first. Layers wait in registers, and neighbours within a layer pass through workgroup memory. Tiles overlap by two
// points, which the first step needs and the second cannot give. A lone step runs here too, so that no bit rests on the pairing.
import { plus, type Load } from "../../../../contract/routine.js";
import { AXIS_NAMES } from "../../../mesh/grid.js";
import { inThreeAxes, type Layout } from "../storage/layout.js";
import { argumentsOf, BLOCK, TASK } from "../task.js";
import { indent, link, type Dialect } from "./link.js";
import { bufferOf, linesOf, loadsOf, testOf, valueAt, withArguments, wordOf, type Member } from "./point.js";
import { vectorOf } from "./shapes.js";

export const PAIR_THREADS = 256;
export const OVERLAP = 2;
const MOST_OPERATIONS = 120;

/** The points of a workgroup along each axis, with the overlap, and the rows of a thread. */
export const pairTile = (dimension: number): { span: number[]; rows: number } =>
  dimension === 3 ? { span: [32, 32, 68], rows: 4 } : { span: [256, 68, 1], rows: 1 };

/** The parameter that a step replaces, if the kernel can be paired. */
export function steppedBuffer(member: Member): number | undefined {
  const { kernel, routine, plan } = member;
  const [swap, ...otherSwaps] = kernel.swaps;
  const isPlain =
    !kernel.wide &&
    !kernel.folds.length &&
    !kernel.samples &&
    kernel.gate === undefined &&
    kernel.clip === undefined;
  if (!isPlain || !swap || otherSwaps.length || routine.stores.length > 1 || kernel.box.length < 2)
    return undefined;
  const stepped = kernel.call.buffers.indexOf(swap.find((buffer) => buffer !== kernel.writes[0])!);
  const isNear = ({ buffer, offset }: Load): boolean =>
    buffer !== stepped ||
    (offset.every((cells) => Math.abs(cells) <= 1) &&
      (!offset.at(-1) || offset.slice(0, -1).every((cells) => !cells)));
  const fits =
    routine.operations <= MOST_OPERATIONS && !plan.periodic.some(Boolean) && !bufferOf(member, stepped).wide;
  return fits && loadsOf(routine).every(isNear) ? stepped : undefined;
}

/** The task is followed by the number of steps, and then by the uniforms of the second. */
export function pairedShader(member: Member, { cells, stride, cutAxis }: Layout, dialect: Dialect): string {
  const { kernel, routine } = member;
  const stepped = steppedBuffer(member)!;
  const { span, rows } = pairTile(kernel.box.length);
  const [along, layer, width] = [AXIS_NAMES[cutAxis], stride[cutAxis], span[0]];
  const area = rows * PAIR_THREADS;
  const second = argumentsOf(kernel).words;
  const eachRow = (lines: (row: number) => string[]): string[] =>
    Array.from({ length: rows }, (_, row) => lines(row)).flat();
  const placeOf = (row: number, offset: number[]): string =>
    `at${plus(offset.reduce((sum, away, axis) => sum + away * stride[axis], row * stride[1]))}`;
  const carried = [
    ...new Set(
      loadsOf(routine).flatMap(({ buffer, offset }) =>
        buffer === stepped || offset.some(Boolean) ? [] : [buffer],
      ),
    ),
  ];

  /** `own` names the layers of what the step reads. */
  const evaluate = (step: number, own: string, row: number, result: string): string[] => {
    const back = [0, 0, 0].with(cutAxis, -step);
    const load = ({ buffer, offset: given }: Load): string => {
      const offset = inThreeAxes(given, 0);
      if (buffer !== stepped) {
        if (!offset.some(Boolean)) return `${step ? "kept" : "fresh"}${buffer}_${row}`;
        return valueAt(
          member,
          buffer,
          placeOf(
            row,
            offset.map((away, axis) => away + back[axis]),
          ),
        );
      }
      if (offset[cutAxis]) return `${own}_${offset[cutAxis] < 0 ? "below" : "above"}${row}`;
      const other = row + offset[1];
      if (!offset[0] && other >= 0 && other < rows) return `${own}_level${other}`;
      return `layers[spot${plus(step * area + other * width + offset[0])}]`;
    };
    return [
      "{",
      ...indent([
        `let point = base + ${vectorOf(back.with(1, back[1] + row))};`,
        ...(step
          ? kernel.call.uniforms.map(
              (_, index) => `let uniform${index} = bitcast<f32>(${wordOf(second + 1 + index)});`,
            )
          : []),
        ...linesOf(member, load, testOf),
        `${result} = ${routine.stores[0].value};`,
      ]),
      "}",
    ];
  };
  const results = eachRow((row) => [
    `select(0.0, once_above${row}, owns${row} & is_first_due)`,
    `select(0.0, twice${row}, owns${row} & is_second_due)`,
  ]);
  const turn = [
    ...eachRow((row) => [
      `let given_above${row} = ${valueAt(member, stepped, `${placeOf(row, [])} + ${layer}`)};`,
      ...carried.map((buffer) => `let fresh${buffer}_${row} = ${valueAt(member, buffer, placeOf(row, []))};`),
    ]),
    "workgroupBarrier();",
    ...eachRow((row) => [
      `layers[spot${plus(row * width)}] = given_level${row};`,
      `layers[spot + ${area + row * width}] = once_level${row};`,
    ]),
    "workgroupBarrier();",
    `let is_first_due = base.${along} >= begin && base.${along} < end;`,
    `let is_second_due = is_pair && base.${along} > begin;`,
    ...eachRow((row) => [
      `var once_above${row}: f32;`,
      `var twice${row}: f32;`,
      ...evaluate(0, "given", row, `once_above${row}`),
      ...evaluate(1, "once", row, `twice${row}`),
      `if (owns${row} & select(is_first_due, is_second_due, is_pair)) {`,
      `  heap[written + ${placeOf(row, [])}] = select(once_above${row}, twice${row}, is_pair);`,
      "}",
    ]),
    `let results = array(${results.join(", ")});`,
    `if (${routine.stores[0].counts} && !real_is_finite(${results.map((_, index) => `results[${index}]`).join(" + ")})) {`,
    "  var faulty = 0u;",
    ...results.map(
      (_, index) =>
        `  faulty |= u32(!real_is_finite(results[${index}])) << ${(index % 2) * rows + (index >> 1)}u;`,
    ),
    `  let step = i32(firstTrailingBit(faulty)) / ${rows};`,
    `  let point = base + vec3i(0, i32(firstTrailingBit(faulty)) % ${rows}, 0) - step * ${vectorOf([0, 0, 0].with(cutAxis, 1))};`,
    `  if (faulty != 0u) { report_fault(vec3i(${wordOf(TASK.number)} + step, 0, 0), point, step); }`,
    "}",
    ...eachRow((row) => [
      ...["given", "once"].flatMap((own) => [
        `${own}_below${row} = ${own}_level${row};`,
        `${own}_level${row} = ${own}_above${row};`,
      ]),
      ...carried.map((buffer) => `kept${buffer}_${row} = fresh${buffer}_${row};`),
    ]),
  ];
  const inner = span.map((points) => Math.max(1, points - 2 * OVERLAP));
  const isOwn = (row: number): string =>
    AXIS_NAMES.slice(0, cutAxis)
      .flatMap((axis, index) => {
        const shift = plus(index ? row : 0);
        return [
          `(u32(base.${axis}${shift} - corner.${axis}) < ${inner[index]}u)`,
          `(base.${axis}${shift} <= last.${axis})`,
        ];
      })
      .join(" & ");
  const body = [
    `const task = ${BLOCK.words / 4};`,
    "if (launch[0].x == 0) { return; }",
    "let zero = u32(launch[0].z);",
    `let cells = ${vectorOf(cells)};`,
    `let is_pair = ${wordOf(second)} == 2;`,
    `let last = ${wordOf(TASK.first, 3)} + ${wordOf(TASK.size, 3)} - 1;`,
    `let corner = ${wordOf(TASK.first, 3)} + vec3i(group) * ${vectorOf(inner)};`,
    `let begin = corner.${along};`,
    `let end = min(begin + ${inner[cutAxis]}, last.${along} + 1);`,
    `let own = vec3i(i32(thread % ${width}u), i32(thread / ${width}u) * ${rows}, 0);`,
    `let spot = ${width + 1} + own.x + own.y * ${width};`,
    `var base = corner + own - ${vectorOf(span.map((points, axis) => (axis === cutAxis ? 1 : points > 1 ? OVERLAP : 0)))};`,
    `var at = dot(base, ${vectorOf(stride)});`,
    ...withArguments(member, [
      `let written = ${routine.starts[routine.stores[0].buffer]} - select(0, ${layer}, is_pair);`,
      ...eachRow((row) => [
        `let owns${row} = ${isOwn(row)};`,
        `var given_below${row} = ${valueAt(member, stepped, `${placeOf(row, [])} - ${layer}`)};`,
        `var given_level${row} = ${valueAt(member, stepped, placeOf(row, []))};`,
        ...[`once_below${row}`, `once_level${row}`, ...carried.map((buffer) => `kept${buffer}_${row}`)].map(
          (name) => `var ${name}: f32;`,
        ),
      ]),
      "for (var turn = begin - 1; turn <= end; turn++) {",
      ...indent([`base.${along} = turn;`, ...turn, `at += ${layer};`]),
      "}",
    ]),
  ];
  const parameters = "@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3u";
  return link(
    `Two steps of ${kernel.name}`,
    [
      `var<workgroup> layers: array<f32, ${2 * (area + width + 1)}>;`,
      [`@compute @workgroup_size(${PAIR_THREADS})`, `fn main(${parameters}) {`, ...indent(body), "}"].join(
        "\n",
      ),
    ],
    dialect,
  );
}
