// A workgroup can copy its tile of a buffer, with a rim, into its own memory, and read neighbours from there.
import { WORKGROUP_THREADS } from "../../../contract/shader-interface.js";
import { findAll } from "../../ir/expr.js";
import type { Buffer } from "../../ir/graph.js";
import { expressionsOfKernel, type Kernel } from "../../ir/kernel.js";

/** The least workgroup memory that WebGPU promises. */
const MOST_WORDS = 16384 / 4;
/** The reads of a buffer that a stage must save, for each that it makes. */
const WORTHWHILE = 2;

export const stagedTile = (dimension: number): number[] => (dimension === 3 ? [8, 4, 4] : [16, 8, 1]);

export interface Stage {
  name: string;
  /** The least offset along each axis, and the points that it holds along each. */
  low: number[];
  shape: number[];
}

const sizeOf = ({ shape }: Stage): number => shape[0] * shape[1] * shape[2];

export function stagesOf(kernel: Kernel, periodic: boolean[]): Map<Buffer, Stage> {
  const stages = new Map<Buffer, Stage>();
  if (kernel.box.length < 2 || kernel.folds.length || periodic.some(Boolean)) return stages;
  const loads = findAll(expressionsOfKernel(kernel), "load").filter(({ buffer }) => !buffer.wide);
  const tile = stagedTile(kernel.box.length);
  let words = 0;
  for (const buffer of new Set(loads.map((load) => load.buffer))) {
    const offsets = loads.filter((load) => load.buffer === buffer).map(({ offset }) => offset);
    const [low, high] = [Math.min, Math.max].map((extreme) =>
      tile.map((_, axis) => extreme(...offsets.map((offset) => offset[axis] ?? 0))),
    );
    const shape = tile.map((threads, axis) => threads + high[axis] - low[axis]);
    const stage = { name: `stage${stages.size}`, low, shape };
    if (offsets.length * WORKGROUP_THREADS < WORTHWHILE * sizeOf(stage) || words + sizeOf(stage) > MOST_WORDS)
      continue;
    words += sizeOf(stage);
    stages.set(buffer, stage);
  }
  return stages;
}

export const declareStages = (stages: Map<Buffer, Stage>): string =>
  [...stages.values()]
    .map((stage) => `var<workgroup> ${stage.name}: array<f32, ${sizeOf(stage)}>;`)
    .join("\n");

/** Every thread must run these, even one that lies outside the box. */
export function fillStages(stages: Map<Buffer, Stage>, startOf: (buffer: Buffer) => string): string[] {
  const fills = [...stages].flatMap(([buffer, stage]) => {
    const [width, height] = stage.shape;
    return [
      `for (var word = i32(thread); word < ${sizeOf(stage)}; word += ${WORKGROUP_THREADS}) {`,
      `  let away = vec3i(word % ${width}, word / ${width} % ${height}, word / ${width * height}) + vec3i(${stage.low.join(", ")});`,
      `  ${stage.name}[word] = heap[${startOf(buffer)} + dot(vec3i(id - local) + away, launch.stride)];`,
      "}",
      `let in_${stage.name} = dot(vec3i(local), vec3i(1, ${width}, ${width * height}));`,
    ];
  });
  return [...fills, "workgroupBarrier();"];
}

export function readStage({ name, low, shape }: Stage, offset: number[]): string {
  const [x, y, z] = low.map((least, axis) => (offset[axis] ?? 0) - least);
  return `${name}[in_${name} + ${x + shape[0] * (y + shape[1] * z)}]`;
}
