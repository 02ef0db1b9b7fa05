// How work is best given to a kind of device. Results rest on these, so none comes from a timing.
import type { Gpu } from "./adapter.js";
import { PAIR_THREADS } from "../wgsl/paired.js";

export interface Traits {
  /** Whether small launches share a dispatch. */
  chains: boolean;
  /** Whether a large kernel has a second path, with no tests for the sides. On a processor the branch costs more than it saves. */
  interiors: boolean;
  /** The operations that the host may launch past a branch that it cannot yet decide. */
  lookahead: number;
  /** Of a workgroup that runs tasks. */
  threads: number;
  /** A thread folds a run of points before its workgroup joins them, while enough workgroups are left. */
  foldRun: { longest: number; workgroupsLeft: number };
  /** The threads that a large kernel puts along a row, and the multiple of points at which they begin, as sectors of memory do. */
  row: { threads: number; alignment: number };
  /** The fewest points for which a kernel repays a pipeline of its own. */
  leastLarge: number;
  /** The entries in which a workgroup gathers what it scatters. */
  table: number;
  /** Whether a large stencil takes two steps in one pass over memory. */
  pairs: boolean;
}

export const traitsOfCard = ({ device: { limits } }: Gpu): Traits => ({
  chains: true,
  interiors: true,
  lookahead: 2e11,
  threads: Math.min(256, limits.maxComputeInvocationsPerWorkgroup),
  foldRun: { longest: 16, workgroupsLeft: 512 },
  row: { threads: 32, alignment: 8 },
  leastLarge: 200_000,
  table: limits.maxComputeWorkgroupStorageSize >= 32_768 ? 2048 : 1024,
  pairs: limits.maxComputeInvocationsPerWorkgroup >= PAIR_THREADS,
});

export function traitsOf(gpu: Gpu): Traits {
  if (!gpu.software) return traitsOfCard(gpu);
  // A processor has few cores to fill, pays dearly for each barrier, and has no faster memory for a workgroup.
  const foldRun = { longest: 32, workgroupsLeft: 2 };
  const row = { threads: 128, alignment: 1 };
  const processor = {
    ...traitsOfCard(gpu),
    lookahead: 3e9,
    threads: 64,
    foldRun,
    row,
    interiors: false,
    table: 0,
    pairs: false,
  };
  // SwiftShader runs every branch of a shader, taken or not.
  return /swiftshader/i.test(gpu.name) ? { ...processor, chains: false, lookahead: 0 } : processor;
}
