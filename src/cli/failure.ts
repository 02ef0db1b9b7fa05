// What the user is told, and the exit code, for each way that a command can fail.
import { GeocError } from "../runtime/error.js";
import { OutputError } from "../runtime/output/disk.js";
import { RankFailure } from "../runtime/partition/mpi/rank-failure.js";
import { Refused } from "./load.js";

export const EXIT_CODES = { model: 1, usage: 2, run: 3, SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

export const STOP_SIGNALS = ["SIGHUP", "SIGINT", "SIGTERM"] as const;
export type StopSignal = (typeof STOP_SIGNALS)[number];

export class Interrupted extends Error {
  constructor(
    readonly signal: StopSignal,
    step: number,
  ) {
    super(`interrupted${step ? ` at step ${step}` : ""}; the output so far is kept`);
  }
}

/** A failure that has been put into words already. */
export class Explained extends Error {
  constructor(
    readonly code: number,
    text: string,
  ) {
    super(text);
  }
}

export function explainFailure(error: unknown): { code: number; text: string } {
  if (error instanceof Explained || error instanceof RankFailure)
    return { code: error.code, text: error.message };
  if (error instanceof Refused) return { code: EXIT_CODES[error.kind], text: error.message };
  if (error instanceof Interrupted) return { code: EXIT_CODES[error.signal], text: error.message };
  if (error instanceof GeocError) return { code: EXIT_CODES[error.kind], text: `error: ${error.message}` };
  if (error instanceof OutputError)
    return {
      code: EXIT_CODES.run,
      text: `error: ${error.message}\n  = choose another folder with \`--out\``,
    };
  const detail =
    error instanceof Error ? (process.env.GEOC_DEBUG ? error.stack : error.message) : String(error);
  const hint = "this is a fault in geoc: please report it with the model, and with what GEOC_DEBUG=1 prints";
  return { code: EXIT_CODES.run, text: `error: ${detail}\n  = ${hint}` };
}
