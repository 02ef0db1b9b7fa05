// Compiles and runs model text in this process, through the same host program as the command line.
import { readFileSync } from "node:fs";
import { resolveSettings, summariseParams } from "../../src/cli/load.js";
import { DiskSources } from "../../src/cli/sources.js";
import { compile } from "../../src/compiler/compile.js";
import { printC } from "../../src/compiler/emit/c/index.js";
import { printScript } from "../../src/compiler/emit/host/script.js";
import { printJs } from "../../src/compiler/emit/js/index.js";
import { kernelSetOf } from "../../src/compiler/emit/kernels.js";
import { printWgsl } from "../../src/compiler/emit/wgsl/index.js";
import { renderDiagnostic } from "../../src/compiler/render-diagnostic.js";
import { verify } from "../../src/compiler/verify.js";
import { definitionOf } from "../../src/runtime/run/host-text.js";
import { instantiate } from "../../src/runtime/run/model.js";

export const BACKENDS = ["js", "native", "gpu"];

const PRINTERS = {
  js: (set) => ({ plan: set.plan, js: printJs(set) }),
  native: (set) => ({ plan: set.plan, c: printC(set) }),
  gpu: (set) => ({ plan: set.plan, wgsl: printWgsl(set) }),
};

/** Its `texts` are only the model's own modules. */
class SharedLibrary extends DiskSources {
  private static readonly all = new DiskSources();

  override library(name) {
    return SharedLibrary.all.library(name);
  }
}

const settingsOf = (set) => new Map(Object.entries(set).map(([name, value]) => [name, String(value)]));

/** Options: `set` (as after --set), `precision`, `skip` (passes), and `path`, from which `use` starts. */
export function compileText(text, { set = {}, path = "model.geo", ...options } = {}) {
  const [settings, sources] = [settingsOf(set), new SharedLibrary()];
  const { program, diagnostics } = compile({ path, text, library: false }, sources, {
    ...options,
    settings,
    inspect: verify,
  });
  return { program, settings, sources, messages: diagnostics.map(renderDiagnostic).join("\n\n") };
}

/** Like the command line's cache, they serve again unless a setting shapes the code. */
const recent = [];
const MOST_RECENT = 8;

export function defineModel(text, { backend = "js", set = {}, ...options } = {}) {
  const [key, settings] = [JSON.stringify([text, backend, options]), settingsOf(set)];
  const isShapedAlike = (model) =>
    model.params.every(
      ({ name, structural }) => !structural || model.settings.get(name) === settings.get(name),
    );
  let model = recent.find((each) => each.key === key && isShapedAlike(each));
  if (!model) {
    const { program, sources, messages } = compileText(text, { set, ...options });
    if (!program) throw new Error(messages);
    const definition = definitionOf({
      host: printScript(program),
      kernels: PRINTERS[backend](kernelSetOf(program)),
    });
    model = { key, settings, definition, params: summariseParams(program) };
    if (!sources.texts.size && recent.push(model) > MOST_RECENT) recent.shift();
  }
  return { definition: model.definition, params: resolveSettings(model.params, settings) };
}

/** The caller disposes of it. Further options: `backend` and `observer`. */
export async function startModel(text, { backend = "js", observer = undefined, ...options } = {}) {
  const { definition, params } = defineModel(text, { backend, ...options });
  return instantiate(definition, { backend, observer, params });
}

/** Runs to the end. `read` names the fields to bring back, and `series` holds every value of each report. */
export async function runModel(text, { read = [], ...options } = {}) {
  const series = Object.create(null);
  const warnings = [];
  const observer = {
    report: ({ name, value }) => (series[name] ??= []).push(value),
    warning: (message) => warnings.push(message),
  };
  const model = await startModel(text, { observer, ...options });
  try {
    await model.run();
    const fields = {};
    for (const name of read) fields[name] = await model.read(name);
    return { reports: model.reports, series, warnings, steps: model.steps, time: model.time, fields };
  } finally {
    model.dispose();
  }
}

export const runFile = (path, options = {}) => runModel(readFileSync(path, "utf8"), { ...options, path });
