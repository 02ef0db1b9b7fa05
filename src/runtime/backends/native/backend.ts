// The `native` back end: kernels as C with SIMD and OpenMP, built by the system's compiler.
import { availableParallelism, cpus } from "node:os";
import type { CSource } from "../../../contract/plan.js";
import type { Neighbours } from "../../partition/team.js";
import type { Backend } from "../backend.js";
import { buildAhead, libraryFor } from "./build.js";
import { NativeDevice } from "./device.js";
import { bytesOfLevels } from "./layout.js";
import { openLoader, type Library } from "./library.js";
import { findToolchain } from "./toolchain.js";

export async function openNative(neighbours?: Neighbours): Promise<Backend> {
  const toolchain = await findToolchain();
  const loader = await openLoader();
  const threads = toolchain.threaded ? threadsWanted(neighbours) : 1;
  const team = `${threads} ${threads === 1 ? "thread" : "threads"}${toolchain.threaded ? "" : " (no OpenMP)"}`;
  let loaded: { c: CSource; library: Library } | undefined;
  return {
    name: "native",
    description: `${toolchain.name}, ${team}`,
    bytesNeeded: (plan, cells, coarser = []) => bytesOfLevels(plan, [cells, ...coarser]),
    measure: async () => (await import("./measure.js")).measureNative(toolchain, threads),
    expect: (c) => buildAhead(c, toolchain, loader),
    async load({ c, plan }, cells, coarser = []) {
      // A quadtree loads the same kernels again whenever it outgrows its storage.
      if (loaded?.c !== c) loaded = { c, library: await libraryFor(c, toolchain, loader) };
      return new NativeDevice(loaded.library, plan, [cells, ...coarser], threads);
    },
    // Nothing here keeps the process alive.
    close: () => {},
  };
}

/** Ranks that are not bound to cores of their own share those of the machine. */
function threadsWanted(neighbours: Neighbours | undefined): number {
  const asked = Number.parseInt(process.env.OMP_NUM_THREADS ?? "", 10);
  if (asked > 0) return asked;
  const share = neighbours ? Math.floor(cpus().length / neighbours.localSize) : Infinity;
  return Math.max(1, Math.min(availableParallelism(), share));
}
