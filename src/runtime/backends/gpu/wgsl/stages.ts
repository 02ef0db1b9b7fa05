// A workgroup can copy its tile of a buffer, with a rim, into its own memory, and read neighbours from there.
import { bufferOf, loadsOf, type Member } from "./point.js";
import { plus } from "../../../../contract/routine.js";
import { product, vectorOf, type Cover } from "./shapes.js";

/** The least workgroup memory that WebGPU promises. */
const MOST_WORDS = 16384 / 4;
/** The reads of a buffer that a stage must save, for each that it makes. */
const WORTHWHILE = 1.5;

export const stagedTile = (dimension: number): number[] => (dimension === 3 ? [16, 8, 1] : [32, 4, 1]);

export interface Stage {
  name: string;
  /** The least offset along each axis, and the points that it holds along each. */
  low: number[];
  shape: number[];
}

/** By buffer. */
export function stagesOf(member: Member, { tile, march }: Pick<Cover, "tile" | "march">): Map<number, Stage> {
  const stages = new Map<number, Stage>();
  const loads = loadsOf(member.routine).filter(({ buffer }) => !bufferOf(member, buffer).wide);
  let words = 0;
  for (const buffer of new Set(loads.map((load) => load.buffer))) {
    const offsets = loads.filter((load) => load.buffer === buffer).map(({ offset }) => offset);
    const [low, high] = [Math.min, Math.max].map((extreme) =>
      tile.map((_, axis) => extreme(...offsets.map((offset) => offset[axis] ?? 0))),
    );
    const shape = tile.map((threads, axis) => threads * march[axis] + high[axis] - low[axis]);
    const reads = offsets.length * product(tile) * product(march);
    if (reads < WORTHWHILE * product(shape) || words + product(shape) > MOST_WORDS) continue;
    words += product(shape);
    stages.set(buffer, { name: `stage${stages.size}`, low, shape });
  }
  return stages;
}

export const declareStages = (stages: Map<number, Stage>): string =>
  [...stages.values()]
    .map(({ name, shape }) => `var<workgroup> ${name}: array<f32, ${product(shape)}>;`)
    .join("\n");

/** Every thread must run these, even one that lies outside the box. `corner` is the workgroup's first point, and `base` the thread's. */
export function fillStages(stages: Map<number, Stage>, { routine }: Member, threads: number): string[] {
  const fills = [...stages].flatMap(([buffer, { name, low, shape }]) => {
    const [width, height] = shape;
    return [
      `for (var word = thread; word < ${product(shape)}u; word += ${threads}u) {`,
      `  let away = vec3i(vec3u(word % ${width}u, word / ${width}u % ${height}u, word / ${width * height}u)) + ${vectorOf(low)};`,
      `  ${name}[word] = heap[${routine.starts[buffer]} + dot(corner + away, stride)];`,
      "}",
      `let in_${name} = dot(base - corner, vec3i(1, ${width}, ${width * height}));`,
    ];
  });
  return stages.size ? [...fills, "workgroupBarrier();"] : [];
}

export function readStage({ name, low, shape }: Stage, offset: number[]): string {
  const [x, y, z] = low.map((least, axis) => offset[axis] - least);
  return `${name}[in_${name}${plus(x + shape[0] * (y + shape[1] * z))}]`;
}
