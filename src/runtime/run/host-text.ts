// Runs the very program that `geoc build` writes, from its text, handing it its two imports.
import type { ParamValue } from "../../contract/definition.js";
import type { Kernels } from "../../contract/plan.js";
import * as runtime from "../index.js";
import type { Definition } from "./run.js";

export type Params = Record<string, ParamValue>;

/** `host` is a CommonJS module. */
export function definitionOf({ host, kernels }: { host: string; kernels: Kernels }): Definition<Params> {
  const exported: { definition?: Definition<Params> } = {};
  new Function("require", "exports", host)(
    (name: string) => (name === "geoc/runtime" ? runtime : { kernels }),
    exported,
  );
  return exported.definition!;
}
