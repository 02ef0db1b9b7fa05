// Compiles a model into all that its page needs. `geoc view` and `geoc build --web` both get it here.
import { textOf, type Span } from "../../compiler/diagnostic.js";
import { printScript } from "../../compiler/emit/host/script.js";
import { printKernels } from "../../compiler/emit/kernels.js";
import { fromFolderOf } from "../../compiler/equations/check/declarations/data.js";
import { findAll, inGraph } from "../../compiler/ir/expr.js";
import { allStatements, paramsBehind, type Program } from "../../compiler/ir/program.js";
import type { Settings } from "../../compiler/settings.js";
import { NO_C } from "../../contract/plan.js";
import type { Payload } from "../../page/payload.js";
import { axesOf } from "../commands/check.js";
import { compileModel, openModel, resolveSettings, summariseParams, type ModelFlags } from "../load.js";
import type { DiskSources } from "../sources.js";
import { listContents } from "./contents.js";

/** `fromPage` overrides `--set`. `withData` fills in the data. */
export function makePayload(
  path: string,
  flags: ModelFlags,
  sources: DiskSources,
  fromPage: Settings = new Map(),
): Payload {
  const main = openModel(sources, path);
  const settled = { ...flags, set: new Map([...flags.set, ...fromPage]) };
  const { program, warningsBeforeRun: warnings } = compileModel(main, sources, settled);
  axesOf(program);
  anchorPaths(
    program,
    [...fromPage.keys()].filter((name) => !flags.set.has(name)),
  );
  // A browser has no use for C.
  const [host, kernels] = [printScript(program), printKernels(program, NO_C)];
  // Later passes no longer tell a `save` from an assignment.
  const checked = compileModel(main, sources, settled, "check").program;
  const starting = paramsOfInitialValues(checked);
  return {
    host,
    kernels,
    given: Object.entries(resolveSettings(summariseParams(program), flags.set)),
    params: program.params.map(({ name, span }) => ({
      name,
      declaration: textOf(span),
      note: commentAfter(span),
      setsStart: starting.includes(name),
    })),
    description: openingComment(main.text),
    warnings,
    contents: inGraph(checked.graph, () => listContents(checked)),
    data: {},
  };
}

/** The page shows no shell, so a path typed there starts from the model's folder, like the default that it replaces. */
function anchorPaths({ params, data }: Program, typed: string[]): void {
  const paths = params
    .filter(({ name }) => typed.includes(name))
    .map(({ value }) => String(value).replaceAll("\\", "/"));
  for (const { request, span } of data)
    if (paths.includes(request.path)) request.path = fromFolderOf(span, request.path);
}

function paramsOfInitialValues({ body }: Program): string[] {
  const opening = allStatements(
    body.slice(
      0,
      body.findIndex(({ kind }) => kind === "pause"),
    ),
  );
  const used = findAll(
    opening.flatMap(({ values }) => values),
    "param",
  ).map(({ param }) => param);
  return [...paramsBehind(used)].map(({ name }) => name);
}

function commentAfter({ file, end }: Span): string {
  return /^[ \t]*#(.*)/.exec(file.text.slice(end))?.[1].trim() ?? "";
}

/** Its lines are joined into paragraphs. */
function openingComment(text: string): string {
  const comment = /^(?:#.*\n)*/.exec(text)![0].replace(/^#+[ \t]*/gm, "");
  return comment.trim().replace(/\n+/g, (breaks) => (breaks.length > 1 ? "\n" : " "));
}
