// Times the processor for `auto`, in a fraction of a second. Launches are not timed: on a busy machine they take a
// thousand times as long, and the figure would be kept.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Speeds } from "../backend.js";
import { inScratchFolder, runCompiler } from "./compiler.js";
import { withBriefSpinning } from "./library.js";
import type { Toolchain } from "./toolchain.js";

const SOURCE = `#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
typedef float vec __attribute__((vector_size(32)));
static char *memory;
volatile float sink;

EXPORT void hold(int bytes) {
  free(memory);
  memory = bytes ? calloc(2, bytes) : 0;
}

EXPORT void work(int threads, int bytes, int turns) {
#pragma omp parallel for num_threads(threads)
  for (int thread = 0; thread < threads; thread++) {
    const long share = bytes / threads;
    if (memory) memcpy(memory + thread * share, memory + bytes + thread * share, share);
    vec a = sink + (vec){0}, b = a + 1, c = a + 2, d = a + 3, e = a + 4, f = a + 5;
    for (int turn = 0; turn < turns; turn++)
      a = a * .5f + 1, b = b * .5f + 1, c = c * .5f + 1, d = d * .5f + 1, e = e * .5f + 1, f = f * .5f + 1;
    if (!thread) sink = (a + b + c + d + e + f)[0];
  }
}

EXPORT void fill(int bytes) {
  if (memory) memset(memory, 1, 2L * bytes);
}
`;

const [BYTES, TURNS, OPERATIONS_IN_A_TURN] = [2 ** 27, 2e6, 96];

export async function measureNative(
  { compiler, flags }: Toolchain,
  threads: number,
): Promise<Partial<Speeds>> {
  const { default: koffi } = await import("koffi");
  return inScratchFolder(async (folder) => {
    writeFileSync(join(folder, "measure.c"), SOURCE);
    await runCompiler(compiler, ["measure.c", "-shared", "-o", "measure.so", ...flags], folder);
    const library = withBriefSpinning(() => koffi.load(join(folder, "measure.so")));
    const [hold, fill, work] = ["hold(int)", "fill(int)", "work(int, int, int)"].map((each) =>
      library.func(`void ${each}`),
    );
    const seconds = (...amounts: number[]): number =>
      Math.min(
        ...[0, 1, 2].map(() => {
          const start = performance.now();
          work(threads, ...amounts);
          return (performance.now() - start) / 1000;
        }),
      );
    hold(BYTES);
    fill(BYTES);
    const bytes = (2 * BYTES) / seconds(BYTES, 0);
    hold(0);
    const operations = (threads * TURNS * OPERATIONS_IN_A_TURN) / seconds(0, TURNS);
    return { bytes, operations };
  });
}
