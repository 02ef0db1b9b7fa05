// The compiler from text to planned kernels, as a list of passes. The printers in `emit` take it from there.
import type { Precision } from "../runtime/definition.js";
import { check } from "./check/check.js";
import { giveLastingNames } from "./check/lasting-names.js";
import { CompileError, type Diagnostic, type SourceFile } from "./diagnostic.js";
import { forgetExpressions } from "./ir/expr.js";
import type { Program } from "./ir/program.js";
import { discretise } from "./lower/discretise.js";
import { refillHalos } from "./lower/halos.js";
import { hoistCellSums } from "./lower/hoist-cells.js";
import { hoistFolds } from "./lower/hoist-folds.js";
import { hoistLayers } from "./lower/layers.js";
import { hoistLookups } from "./lower/lookups.js";
import { estimateMagnitudes } from "./lower/magnitudes.js";
import { dropMarks } from "./lower/precision.js";
import { expandCellSums } from "./lower/quadrature.js";
import { takeSnapshots } from "./lower/snapshots.js";
import { expandGathers, hoistScatters } from "./lower/transfers.js";
import { stageStencils } from "./lower/tree/stages.js";
import { batchSteps } from "./plan/batch-steps.js";
import { collectTerms } from "./plan/collect-terms.js";
import { dropUnusedBuffers } from "./plan/drop-buffers.js";
import { fuse } from "./plan/fuse.js";
import { gatherFactors } from "./plan/gather-factors.js";
import { gatherScales } from "./plan/gather-scales.js";
import { makeKernels } from "./plan/make-kernels.js";
import { placeVariables } from "./plan/place-variables.js";
import { shareBuffers } from "./plan/share-buffers.js";
import { storeInvariants } from "./plan/store-invariants.js";
import { widenFarSweeps } from "./precision/far-grids.js";
import { gatherOffsets } from "./precision/offsets.js";
import { keepRemainders } from "./precision/remainders.js";
import { findRunningTotals } from "./precision/running-totals.js";
import { widenStamps } from "./precision/stamps.js";
import { markExtremes } from "./range/extremes.js";
import { guardFlushes } from "./range/guard-flushes.js";
import { keepInRange } from "./range/keep-in-range.js";
import { scaleFolds } from "./range/scale-folds.js";
import { prepareSeeds } from "./range/seeds.js";
import type { Settings } from "./settings.js";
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
