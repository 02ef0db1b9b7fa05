// What `auto` does on a machine with a GPU.
import type { Backend, Job } from "../backend.js";
import { estimate } from "./estimate.js";
import { speedsOf, USUAL } from "./speeds.js";

/** Closes the one that it does not take. */
export async function choose(gpu: Backend, processor: Backend, job: Job, ranks?: number): Promise<Backend> {
  const [takesGpu, reason] = await weigh(gpu, processor, job, ranks);
  const [taken, other] = takesGpu ? [gpu, processor] : [processor, gpu];
  other.close();
  return Object.assign(taken, { passedOver: [`note: \`auto\` takes \`${taken.name}\`, since ${reason}`] });
}

async function weigh(
  gpu: Backend,
  processor: Backend,
  { kernels, grids, needsRange }: Job,
  ranks?: number,
): Promise<[boolean, string]> {
  if (needsRange) return [false, `${needsRange}, and \`gpu\` has only the range of f32`];
  if (!kernels.plan.kernels.length) return [false, "the model has no kernels"];
  const parts = grids.map((cells) => cells.with(-1, Math.ceil(cells.at(-1)! / (ranks ?? 1))));
  const refusal = gpu.refusal?.(kernels.plan, parts[0], parts.slice(1));
  if (refusal) return [false, refusal.message];
  const seconds: number[] = [];
  for (const backend of [gpu, processor])
    seconds.push(estimate(kernels, parts, ranks ? USUAL[backend.name] : await speedsOf(backend)));
  const gain = seconds[1] / seconds[0];
  const [times, other] = gain > 1 ? [gain, processor] : [1 / gain, gpu];
  return [
    gain > 1,
    `it should be about ${Number(times.toPrecision(2))} times as fast as \`${other.name}\` on this model`,
  ];
}
