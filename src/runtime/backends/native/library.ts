// The functions that a compiled model exports, bound through koffi. Typed arrays cross without a copy.
import type { Values } from "../../support/arrays.js";
import { BackendError } from "../backend.js";

/** A piece of native memory. */
export interface Block {
  address: bigint;
  bytes: number;
}

export interface Library {
  allocate(bytes: number): Block | undefined;
  release(block: Block): void;
  /** The bytes that scatters need, at the least. */
  leastScratch(grid: BigInt64Array, chunks: number): number | bigint;
  touch(buffer: bigint, size: number, grid: BigInt64Array, tiles: Int32Array): void;
  /** A source of 0 clears the target. */
  move(target: bigint, source: bigint, bytes: number): void;
  pick(
    target: bigint,
    source: bigint,
    size: number,
    grid: BigInt64Array,
    indices: Uint32Array,
    count: number,
  ): void;
  copy(
    buffer: bigint,
    size: number,
    grid: BigInt64Array,
    shape: Int32Array,
    dense: Values,
    inward: number,
  ): void;
  /** Only in a library for MPI. */
  copyPieces(
    grid: BigInt64Array,
    addresses: BigInt64Array,
    pieces: Float64Array,
    count: number,
    bytes: Uint8Array,
    inward: number,
  ): void;
  run(
    grid: BigInt64Array,
    tiles: Int32Array,
    particles: BigInt64Array,
    addresses: BigInt64Array,
    slots: Float64Array,
    partials: Float64Array,
    partialCount: number,
    commands: Float64Array,
    length: number,
    fault: Float64Array,
    levels: number,
    seconds: Float64Array | null,
  ): void;
}

export type Loader = (path: string) => Library;

export async function openLoader(): Promise<Loader> {
  const { default: koffi } = await import("koffi").catch((error: Error) => {
    throw new BackendError(
      `the package koffi, which calls native code, did not load: ${error.message.split("\n")[0]}`,
      "install geoc again on this machine, or use the `js` back end",
    );
  });
  const [pointer, address, integer] = ["void *", "uintptr_t", "int64_t"];
  return (path) => {
    const library = withBriefSpinning(() => koffi.load(path));
    const allocate = library.func("geoc_allocate", address, [integer]);
    const release = library.func("geoc_release", "void", [address, integer]);
    let copyPieces: Library["copyPieces"] | undefined;
    return {
      allocate(bytes) {
        const start = BigInt(allocate(bytes));
        return start ? { address: start, bytes } : undefined;
      },
      release: (block) => release(block.address, block.bytes),
      leastScratch: library.func("geoc_least_scratch", integer, [pointer, integer]),
      touch: library.func("geoc_touch", "void", [address, integer, pointer, pointer]),
      move: library.func("geoc_move", "void", [address, address, integer]),
      pick: library.func("geoc_pick", "void", [address, address, integer, pointer, pointer, integer]),
      copy: library.func("geoc_copy", "void", [address, integer, pointer, pointer, pointer, "int"]),
      copyPieces(...args) {
        copyPieces ??= library.func("geoc_copy_pieces", "void", [
          pointer,
          pointer,
          pointer,
          integer,
          pointer,
          "int",
        ]);
        copyPieces!(...args);
      },
      run: library.func("geoc_run", "void", [
        ...Array(6).fill(pointer),
        integer,
        pointer,
        integer,
        pointer,
        integer,
        pointer,
      ]),
    };
  };
}

/**
 * GCC's OpenMP reads this as it loads. By default a thread spins at a barrier for milliseconds, which on
 * a busy machine keeps the thread that it waits for from running. This is some tens of microseconds.
 */
function withBriefSpinning<Result>(load: () => Result): Result {
  if (process.env.GOMP_SPINCOUNT || process.env.OMP_WAIT_POLICY) return load();
  process.env.GOMP_SPINCOUNT = "1000";
  try {
    return load();
  } finally {
    delete process.env.GOMP_SPINCOUNT;
  }
}
