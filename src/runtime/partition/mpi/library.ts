// Builds the shim with `mpicc` on first use, and binds its functions.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compilerNamed, inScratchFolder, runCompiler } from "../../backends/native/compiler.js";
import type { Compiler } from "../../backends/native/compiler.js";
import { EXTENSION, install, isIntact } from "../../backends/native/packs.js";
import { digestOf } from "../../backends/native/toolchain.js";
import { cacheDirectory } from "../../cache/directory.js";
import { makeRoomFor } from "../../cache/eviction.js";
import { GeocError } from "../../error.js";
import { SHIM } from "./shim.js";

export const MPI_HINT = {
  install:
    "install MPI with `sudo apt install openmpi-bin libopenmpi-dev`, load your cluster's MPI module, or name the wrapper in the variable MPICC",
  apart: "to run separate copies, each with an `--out` of its own, set GEOC_MPI=off",
};

/** Those that wait return 1 if a notice came first. */
export interface Mpi {
  start(place: Int32Array): void;
  post(table: Float64Array, count: number, bytes: Uint8Array, sends: number): void;
  tend(): void;
  wait(): number;
  join(terms: Float64Array, count: number): number;
  trade(given: Float64Array, taken: Float64Array): number;
  notify(first: number, end: number, text: Uint8Array, length: number): void;
  takeNotice(text: Uint8Array): void;
  finish(): void;
}

const wrapperName = (): string => process.env.MPICC?.trim() || "mpicc";

export const findWrapper = (): Compiler | undefined => compilerNamed(wrapperName());

export async function loadMpi(): Promise<Mpi> {
  const wrapper = findWrapper();
  const refuse = (cause: string): never => {
    const title = `this run was started under MPI, but ${cause}`;
    throw new GeocError("usage", title, undefined, MPI_HINT.install, MPI_HINT.apart);
  };
  if (!wrapper) return refuse(`\`${wrapperName()}\` was not found`);
  const key = digestOf(JSON.stringify([wrapper.identity, process.platform, process.arch, SHIM]));
  const path = join(cacheDirectory(), `mpi-${key}.${EXTENSION}`);
  try {
    if (isIntact(path)) return await bind(path);
  } catch {
    // It may need an MPI that has since been replaced.
  }
  try {
    await inScratchFolder(async (folder) => {
      writeFileSync(join(folder, "shim.c"), SHIM);
      await runCompiler(
        wrapper,
        ["shim.c", "-O1", "-fPIC", "-shared", "-pthread", "-o", "shim", "-lm"],
        folder,
      );
      install(join(folder, "shim"), path);
      makeRoomFor(path);
    });
    return await bind(path);
  } catch (error) {
    return refuse(`${wrapper.path} cannot build for it: ${(error as Error).message}`);
  }
}

async function bind(path: string): Promise<Mpi> {
  const { default: koffi } = await import("koffi");
  // Open MPI's plug-ins look for its symbols among the global ones.
  const library = koffi.load(path, { global: true });
  const pointer = "void *";
  return {
    start: library.func("geoc_mpi_start", "void", [pointer]),
    post: library.func("geoc_mpi_post", "void", [pointer, "int", pointer, "int"]),
    tend: library.func("geoc_mpi_tend", "void", []),
    wait: library.func("geoc_mpi_wait", "int", []),
    join: library.func("geoc_mpi_join", "int", [pointer, "int"]),
    trade: library.func("geoc_mpi_trade", "int", [pointer, pointer]),
    notify: library.func("geoc_mpi_notify", "void", ["int", "int", pointer, "int"]),
    takeNotice: library.func("geoc_mpi_take_notice", "void", [pointer]),
    finish: library.func("geoc_mpi_finish", "void", []),
  };
}
