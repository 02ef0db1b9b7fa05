// Compiles a model, or finds it in the cache, and loads its host program.
import { dirname, join, relative, resolve, sep } from "node:path";
import { CompileError } from "../compiler/diagnostic.js";
import { printC } from "../compiler/emit/c/index.js";
import { printScript } from "../compiler/emit/host/script.js";
import { kernelSetOf, printKernels } from "../compiler/emit/kernels.js";
import type { KernelSet } from "../compiler/ir/kernel.js";
import type { KernelProgram } from "../compiler/kernels/form.js";
import { renderDiagnostic } from "../compiler/render-diagnostic.js";
import type { BackendName } from "../runtime/backends/backend.js";
import { openBackend } from "../runtime/backends/open.js";
import { digest, findCached, keepCached, type Runnable } from "./cache.js";
import { BUILD, ROOT } from "./installation.js";
import { compileModel, openModel, Refused, summariseParams, type ModelFlags } from "./load.js";
import { DiskSources } from "./sources.js";

/** With less C than this, building early does not repay opening the back end twice. */
const LONG_SOURCE = 100_000;

export async function prepareModel(
  path: string,
  flags: ModelFlags,
  backend: BackendName | "auto",
): Promise<Runnable> {
  const sources = new DiskSources();
  const main = openModel(sources, path);
  const cached = findCached(main, flags);
  if (cached) return cached;

  const { program, warningsBeforeRun: warnings } = compileModel(main, sources, flags);
  const set = kernelsFor(program, flags);
  const c = printC(set);
  const length = c.kernels.reduce((sum, { text }) => sum + text.length, 0);
  if (length > LONG_SOURCE && (backend === "native" || backend === "auto")) {
    // One that cannot be opened is reported when the model loads.
    const opened = await openBackend(backend, flags.team).catch(() => undefined);
    opened?.expect?.(c);
    opened?.close();
  }
  const runnable = {
    host: printScript(program),
    kernels: printKernels(program, c, set),
    params: summariseParams(program),
    warnings,
    ...originsOf(path, sources.texts),
  };
  keepCached(main, flags, sources.texts, runnable);
  return runnable;
}

function kernelsFor(program: KernelProgram, { team }: ModelFlags): KernelSet {
  try {
    return kernelSetOf(program, { split: Boolean(team) });
  } catch (error) {
    if (!(error instanceof CompileError) || !error.diagnostic) throw error;
    throw new Refused("usage", [renderDiagnostic(error.diagnostic)]);
  }
}

function originsOf(path: string, texts: Map<string, string>): Pick<Runnable, "sources" | "build"> {
  const [main, ...modules] = texts;
  const isStandard = ([file]: [string, string]): boolean => file.startsWith(join(ROOT, "stdlib") + sep);
  const own = [main, ...modules.filter((module) => !isStandard(module))];
  return {
    sources: own.map(([file, text]) => ({ path: relative(dirname(resolve(path)), file), text })),
    build: digest([BUILD, modules.filter(isStandard).map(([, text]) => text)]),
  };
}
