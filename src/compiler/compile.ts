// The compiler from text to planned kernels, as a list of passes. The printers in `emit` take it from there.
import type { Precision } from "../contract/definition.js";
import { CompileError, type Diagnostic, type SourceFile } from "./diagnostic.js";
import { check } from "./equations/check/check.js";
import { giveLastingNames } from "./equations/check/state/lasting-names.js";
import { findRunningTotals } from "./equations/passes/running-totals.js";
import { takeSnapshots } from "./equations/passes/snapshots.js";
import { widenStamps } from "./equations/passes/stamps.js";
import { forgetExpressions } from "./ir/expr.js";
import type { Program } from "./ir/program.js";
import { makeKernels } from "./kernels/make-kernels.js";
import { shareBuffers } from "./kernels/share-buffers.js";
import { stageStencils } from "./mesh/tree/stages.js";
import { batchSteps } from "./schedule/passes/batch-steps.js";
import { collectTerms } from "./schedule/passes/collect-terms.js";
import { fuse } from "./schedule/passes/fuse.js";
import { gatherFactors } from "./schedule/passes/gather-factors.js";
import { gatherScales } from "./schedule/passes/gather-scales.js";
import { keepInRange } from "./schedule/passes/keep-in-range.js";
import { hoistLookups } from "./schedule/passes/lookups.js";
import { placeVariables } from "./schedule/passes/place-variables.js";
import { expandCellSums } from "./schedule/passes/quadrature.js";
import { prepareSeeds } from "./schedule/passes/seeds.js";
import { storeInvariants } from "./schedule/passes/store-invariants.js";
import { widenFarSweeps } from "./schedule/precision/far-grids.js";
import { gatherOffsets } from "./schedule/precision/offsets.js";
import { keepRemainders } from "./schedule/precision/remainders.js";
import type { Settings } from "./settings.js";
import { discretise } from "./stencils/discretise/discretise.js";
import { refillHalos } from "./stencils/halos/halos.js";
import { dropUnusedBuffers } from "./stencils/passes/drop-buffers.js";
import { hoistCellSums } from "./stencils/passes/hoist-cells.js";
import { hoistFolds } from "./stencils/passes/hoist-folds.js";
import { hoistLayers } from "./stencils/passes/layers.js";
import { estimateMagnitudes } from "./stencils/passes/magnitudes.js";
import { dropMarks } from "./stencils/passes/precision.js";
import { expandGathers, hoistScatters } from "./stencils/passes/transfers.js";
import { markExtremes } from "./stencils/range/extremes.js";
import { guardFlushes } from "./stencils/range/guard-flushes.js";
import { scaleFolds } from "./stencils/range/scale-folds.js";
import { ModuleLoader, type Sources } from "./syntax/modules.js";

const PASSES = {
  check: giveLastingNames,
  snapshots: takeSnapshots,
  stamps: widenStamps,
  totals: findRunningTotals,
  discretise,
  cells: hoistCellSums,
  layers: hoistLayers,
  folds: hoistFolds,
  scatters: hoistScatters,
  stages: stageStencils,
  gathers: expandGathers,
  halos: refillHalos,
  precision: dropMarks,
  buffers: dropUnusedBuffers,
  magnitudes: estimateMagnitudes,
  extremes: markExtremes,
  flushes: guardFlushes,
  peaks: scaleFolds,
  batches: batchSteps,
  variables: placeVariables,
  quadrature: expandCellSums,
  lookups: hoistLookups,
  fuse,
  temporaries: dropUnusedBuffers,
  seeds: prepareSeeds,
  offsets: gatherOffsets,
  factors: gatherFactors,
  range: keepInRange,
  invariants: storeInvariants,
  origins: widenFarSweeps,
  remainders: keepRemainders,
  terms: collectTerms,
  scales: gatherScales,
  kernels: makeKernels,
  sharing: shareBuffers,
} satisfies Record<string, (program: Program, diagnostics: Diagnostic[]) => Program>;

export type PassName = keyof typeof PASSES;
export const PASS_NAMES = Object.keys(PASSES) as PassName[];

export interface CompileOptions {
  precision?: Precision;
  settings?: Settings;
  stopAfter?: PassName;
  /** Passes to leave out. Only `batches`, `fuse`, `temporaries`, `factors`, `terms`, `invariants`, `scales`, `sharing` and those on range can be spared. */
  skip?: PassName[];
}

export interface Compiled {
  /** Absent if there is an error. */
  program?: Program;
  diagnostics: Diagnostic[];
}

export function compile(main: SourceFile, sources: Sources, options: CompileOptions = {}): Compiled {
  forgetExpressions();
  const loader = new ModuleLoader(sources);
  const module = loader.load(main);
  if (loader.diagnostics.length) return { diagnostics: loader.diagnostics };

  const checked = check(module, loader, options.settings ?? new Map(), options.precision ?? "f32");
  const { diagnostics } = checked;
  const failed = (): boolean => diagnostics.some((each) => each.severity === "error");
  let { program } = checked;
  try {
    for (const name of PASS_NAMES.filter((each) => !options.skip?.includes(each))) {
      if (failed()) break;
      program = PASSES[name](program, diagnostics);
      if (name === options.stopAfter) break;
    }
  } catch (error) {
    if (!(error instanceof CompileError) || !error.diagnostic) throw error;
    diagnostics.push(error.diagnostic);
  }
  return failed() ? { diagnostics } : { program, diagnostics };
}
