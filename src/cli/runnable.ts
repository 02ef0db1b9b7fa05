// Compiles a model, or finds it in the cache, and loads its host program.
import { dirname, join, relative, resolve, sep } from "node:path";
import { CompileError } from "../compiler/diagnostic.js";
import { printC } from "../compiler/emit/c/index.js";
import { printScript } from "../compiler/emit/host/script.js";
import { printJs } from "../compiler/emit/js/index.js";
import { kernelSetOf } from "../compiler/emit/kernels.js";
import { printWgsl } from "../compiler/emit/wgsl/index.js";
import type { KernelSet } from "../compiler/ir/kernel.js";
import type { KernelProgram } from "../compiler/kernels/form.js";
import { renderDiagnostic } from "../compiler/render-diagnostic.js";
import type { Kernels } from "../contract/plan.js";
import type { BackendName } from "../runtime/backends/backend.js";
import { openBackend } from "../runtime/backends/open.js";
import { digest, findCached, keepCached, type Kept, type Runnable } from "./cache.js";
import { BUILD, ROOT } from "./installation.js";
import { compileModel, openModel, Refused, summariseParams, type ModelFlags } from "./load.js";
import { DiskSources } from "./sources.js";

/** With less C than this, building early gains nothing. */
const LONG_SOURCE = 100_000;

export async function prepareModel(
  path: string,
  flags: ModelFlags,
  backend: BackendName | "auto",
): Promise<Runnable> {
  const sources = new DiskSources();
  const main = openModel(sources, path);
  const cached = findCached(main, flags, backend);
  if (cached) return completed(cached, () => kernelsFor(compileModel(main, sources, flags).program, flags));

  const { program, warningsBeforeRun: warnings } = compileModel(main, sources, flags);
  const set = kernelsFor(program, flags);
  const kept = {
    kernels: await printFor(backend, set, flags),
    host: printScript(program),
    params: summariseParams(program),
    warnings,
    ...originsOf(path, sources.texts),
  };
  keepCached(main, flags, backend, sources.texts, kept);
  return completed(kept, () => set);
}

/** Only in the languages of the back ends that may run them. */
async function printFor(
  backend: BackendName | "auto",
  set: KernelSet,
  { team }: ModelFlags,
): Promise<Kept["kernels"]> {
  const { plan } = set;
  // One that cannot be opened is reported when the model loads.
  const opened =
    backend === "auto" || backend === "native"
      ? await openBackend(backend, team).catch(() => undefined)
      : undefined;
  try {
    const name = opened?.name ?? backend;
    if (name === "gpu" && backend === "auto") return { plan, wgsl: printWgsl(set), c: printC(set) };
    if (name !== "native")
      return name === "gpu" ? { plan, wgsl: printWgsl(set) } : { plan, js: printJs(set) };
    const c = printC(set);
    if (c.kernels.reduce((sum, { text }) => sum + text.length, 0) > LONG_SOURCE) opened?.expect?.(c);
    return { plan, c };
  } finally {
    opened?.close();
  }
}

/** `auto` may have come to mean another back end, whose kernels are then printed when it asks for them. */
function completed({ kernels: known, ...rest }: Kept, kernelSet: () => KernelSet): Runnable {
  const kernels: Kernels = {
    plan: known.plan,
    get c() {
      return (known.c ??= printC(kernelSet()));
    },
    get js() {
      return (known.js ??= printJs(kernelSet()));
    },
    get wgsl() {
      return (known.wgsl ??= printWgsl(kernelSet()));
    },
  };
  return { ...rest, kernels };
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
