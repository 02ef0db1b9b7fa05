// Prints kernels as one C file, in the vector dialect of GCC and Clang.
import { inOwnGraph, nodesOf } from "../../ir/expr.js";
import { expressionsOfKernel, type KernelSet } from "../../ir/kernel.js";
import { forWideValues } from "../../schedule/passes/keep-in-range.js";
import { bufferNames } from "../cpu/spelling.js";
import { printDriver, printTypes } from "./driver.js";
import { FAULT_SEARCH } from "./fault-search.js";
import { printFunctions } from "./functions.js";
import { printKernel } from "./kernel.js";
import { printParticleKernel } from "./particles/kernel.js";
import { printLanes } from "./particles/lanes.js";
import { PATCH_TYPES, printPatchHelpers } from "./particles/patches.js";
import { printSampleHelpers } from "./samples.js";
import { CLIP } from "./split.js";
import { PRECISIONS, VECTORS } from "./vectors.js";

const PARTS = `// Several compilers may share the work: each is given the same PARTS and its own PART.
#ifndef PARTS
#define PARTS 1
#define PART 0
#endif`;

/** In operations, over all kernels. */
const SMALL_MODEL = 2500;

export const printC = inOwnGraph((general: KernelSet): string => {
  const set = forWideValues(general, "f64");
  const names = bufferNames(set.buffers);
  const operations = set.kernels.reduce(
    (sum, kernel) => sum + nodesOf(expressionsOfKernel(kernel)).length,
    0,
  );
  const kernels = set.kernels.map((kernel) =>
    kernel.points === undefined
      ? printKernel(kernel, set.plan.periodic, names, operations <= SMALL_MODEL)
      : printParticleKernel(kernel, set.plan.periodic, names),
  );
  const pieces = [...kernels, printDriver(set)];
  // Shares follow the length of the text, which is a fair measure of the time that it takes to compile.
  const total = pieces.reduce((length, piece) => length + piece.length, 0);
  let start = 0;
  const shared = pieces.map((piece) => {
    const percent = Math.floor((100 * (start + piece.length / 2)) / total);
    start += piece.length;
    return `#if PART == PARTS * ${percent} / 100\n${piece}\n#endif`;
  });
  const prelude = [
    PARTS,
    VECTORS,
    printTypes(set.plan),
    FAULT_SEARCH,
    ...(set.plan.split ? [CLIP] : []),
    printFunctions(set.kernels),
    ...printSampleHelpers(set.kernels),
    ...printParticleHelpers(set),
  ];
  return `${[...prelude, ...shared].join("\n\n")}\n`;
});

function printParticleHelpers({ kernels }: KernelSet): string[] {
  const used = PRECISIONS.filter((bits) =>
    kernels.some(({ points, wide }) => points !== undefined && wide === (bits === 64)),
  );
  return used.length > 0 ? [printLanes(used), PATCH_TYPES, ...used.map(printPatchHelpers)] : [];
}
