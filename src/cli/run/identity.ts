// What makes a run the run that it is, and how a run that wants to resume it may differ.
import { dirname, join } from "node:path";
import { renderLabels } from "../../compiler/render-diagnostic.js";
import { parse } from "../../compiler/syntax/parse.js";
import type { Statement } from "../../compiler/syntax/tree.js";
import type { ParamValue, Precision } from "../../contract/definition.js";
import { withUnit } from "../../contract/format.js";
import { GeocError } from "../../runtime/error.js";
import type { Definition } from "../../runtime/run/run.js";
import type { Runnable } from "../cache.js";

export interface Identity extends Pick<Runnable, "sources" | "build"> {
  precision: Precision;
  /** As typed after `--set`. */
  settings: Record<string, string>;
  /** Every param, in SI. */
  params: Record<string, ParamValue>;
  /** By the name of each `data`. */
  data: Record<string, { file: string; sha256: string }>;
}

export interface Differences {
  isSameBuild: boolean;
  /** One phrase for each param that has a new value. */
  params: string[];
}

export const START_AFRESH = "leave out `--resume` to start afresh";

/** Throws if the present run cannot go on from the earlier. `copy` is where the earlier model can be found. */
export function compare(
  earlier: Identity,
  present: Identity,
  { params, data }: Definition<Record<string, ParamValue>>,
  { model, copy }: { model: string; copy: string },
): Differences {
  let isSameText = true;
  for (const [index, { path, text }] of present.sources.entries()) {
    if (text === earlier.sources[index]?.text) continue;
    const file = { path: index ? join(dirname(model), path) : model, text, library: false };
    const [now, then] = [text, earlier.sources[index]?.text ?? ""].map(
      (each) => parse({ ...file, text: each }).statements,
    );
    isSameText &&= spell(now) === spell(then);
    const at = [...now, undefined].findIndex(
      (each, k) => spell(withoutDefault(each)) !== spell(withoutDefault(then[k])),
    );
    if (at < 0) continue;
    const span = now[at]?.span ?? { file, start: text.trimEnd().length, end: text.trimEnd().length };
    throw new GeocError(
      "usage",
      "cannot resume: the model has changed since the run began",
      renderLabels([{ span, text: "the first statement that differs" }]),
      "only comments, layout and the values of params may change",
      `undo the change (${copy} is the model as it was), or ${START_AFRESH}; nothing has been touched`,
    );
  }

  // A data file is known by its contents, so it may move.
  const isPath = (value: ParamValue): boolean => data.some(({ request }) => request.path === value);
  const changed = params.filter(
    ({ name }) =>
      Object.hasOwn(earlier.params, name) &&
      earlier.params[name] !== present.params[name] &&
      !isPath(present.params[name]),
  );
  const phrases = changed.map(({ name, site, settable, measure: { unit } }) => {
    const [then, now] = [earlier, present].map(({ params: { [name]: value } }) =>
      typeof value === "number" ? withUnit(value / unit.factor, unit.label) : JSON.stringify(value),
    );
    const phrase = `\`${name}\` has changed from ${then} to ${now}`;
    if (settable === "always") return phrase;
    const hint = `it shapes the grid or the starting state, so keep its value, or ${START_AFRESH}`;
    throw new GeocError("usage", `cannot resume: ${phrase}`, site, hint);
  });
  return { isSameBuild: isSameText && earlier.build === present.build, params: phrases };
}

const withoutDefault = (statement: Statement | undefined): object | undefined =>
  statement?.kind === "param" ? statement.name : statement;

const spell = (syntax: object | undefined): string =>
  JSON.stringify(syntax, (key, value) => (key === "span" ? undefined : value));

/** The model's own file, and those of the user's modules. */
export const sourceFiles = (model: string, { sources }: Pick<Runnable, "sources">): { path: string }[] =>
  sources.map(({ path }) => ({ path: join(dirname(model), path) }));
