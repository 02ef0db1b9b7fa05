// Finds the fields that the model's own numbers put far from 1, whatever the scales of the units. Every product of
// those is then watched, even in a scheme.
import { call, compare, constant, loadHere, variableOf } from "../../ir/build.js";
import { node, ONE, remembered, TRUE } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { addVariable, statement, type Store } from "../../ir/program.js";
import type { Statement, StatementOf, Stencils } from "../form.js";
import { defaultsOf, type Defaults } from "../../analysis/range/defaults.js";
import { LEAST_SIGNAL, RANGE } from "../../analysis/range/reach.js";
import { mapWithLoops } from "../../analysis/range/statements.js";

/** The least and greatest likely size, in binary orders. Undefined stands for zero, or for not yet known. */
type Sizes = [least: number, most: number] | undefined;

const UNITY: Sizes = [0, 0];
/** A product of three such values leaves the range. */
const FAR = RANGE / 3;

export function markExtremes(program: Stencils): Stencils {
  const defaults = defaultsOf(program);
  const stored = new Map<Buffer, Sizes>();
  return mapWithLoops(program, (each, isInLoop) => {
    if (each.kind !== "sweep") return [each];
    const stores = each.stores.filter(({ buffer }) => !each.site.isOfLibrary || buffer.isGiven);
    const sizes = stores.map(({ value }) => value).map(sizer(defaults, stored));
    // A field's first value may well be next to nothing, and `guardFlushes` sees to one that has no other.
    const isResult = ({ buffer, value }: Store): boolean =>
      buffer.origin === undefined || ((isInLoop || stored.has(buffer)) && value.varying);
    const isLost =
      stores.some(isResult) && sizes.some(Boolean) && sizes.every((size) => !size || size[1] < LEAST_SIGNAL);
    for (const [index, { buffer }] of stores.entries()) {
      const size = sizes[index];
      stored.set(buffer, size);
      if (size && !buffer.pooled && !buffer.spare && Math.max(-size[0], size[1]) > FAR)
        buffer.isExtreme = true;
    }
    return [each, ...(isLost ? stopIfEmpty(program, each, stores) : [])];
  });
}

/** Sums over cells and layers count too, since they pass through buffers. */
function stopIfEmpty(program: Stencils, sweep: StatementOf<"sweep">, stores: Store[]): Statement[] {
  const { site } = sweep;
  const [{ box, location, guard = TRUE }] = stores;
  const sizes = stores.map(({ buffer }) => {
    const size = call("abs", loadHere(buffer, box.length));
    return buffer.wide ? node({ op: "ifPairs" }, [size, ONE]) : size;
  });
  const variable = addVariable(program.variables, "max");
  const term = sizes.reduce((a, b) => call("max", a, b));
  const name = stores[0].buffer.origin === undefined ? "a part of this" : `\`${stores[0].buffer.fieldName}\``;
  const message = [`${name} is too small for f32 at every point`];
  const hint = ["divide its values by their typical size, or give them a unit so that they are scaled"];
  const isEmpty = compare("lt", variableOf(variable), constant(2 ** LEAST_SIGNAL));
  return [
    {
      ...sweep,
      stores: [],
      scatters: undefined,
      folds: [{ variable, fold: "max", term, condition: guard, box, site, location }],
    },
    statement({ kind: "if" }, site, [isEmpty], [[statement({ kind: "fail", message, hint }, site)], []]),
  ];
}

function sizer(defaults: Defaults, stored: Map<Buffer, Sizes>): (expr: Expr) => Sizes {
  const joined = (parts: Sizes[], least: typeof Math.min, most: typeof Math.max): Sizes => {
    const known = parts.filter((part) => part !== undefined);
    return known.length
      ? [least(...known.map(([low]) => low)), most(...known.map(([, high]) => high))]
      : undefined;
  };
  const raised = (base: Sizes, power: number): Sizes =>
    base && (power < 0 ? [power * base[1], power * base[0]] : [power * base[0], power * base[1]]);
  const times = (a: Sizes, b: Sizes): Sizes => a && b && [a[0] + b[0], a[1] + b[1]];

  const sizeOf: (expr: Expr) => Sizes = remembered((expr) => {
    const known = expr.varying ? undefined : defaults(expr);
    if (known !== undefined)
      return known && Number.isFinite(known) ? raised([1, 1], Math.log2(Math.abs(known))) : undefined;
    if (expr.op === "load" || expr.op === "sample")
      return stored.has(expr.buffer) ? stored.get(expr.buffer) : UNITY;
    if (expr.boolean) return UNITY;
    const parts = expr.args.map(sizeOf);
    const [a, b] = parts;
    switch (expr.op === "call" ? expr.name : expr.op) {
      case "neg":
      case "abs":
        return a;
      case "mul":
        return times(a, b);
      case "div":
        return times(a, raised(b, -1));
      case "sqrt":
        return raised(a, 0.5);
      case "pow":
        return raised(a, (expr.args[1].varying ? undefined : defaults(expr.args[1])) ?? 0);
      case "select":
        return joined(parts.slice(1), Math.min, Math.max);
      case "min":
        return a && b && joined(parts, Math.min, Math.min);
      // A floor beside what is not yet known only keeps that from being zero.
      case "max":
        return a && b && joined(parts, Math.max, Math.max);
      case "add":
      case "sub":
      case "cellSum":
      case "interpolated":
        return joined(parts, Math.max, Math.max);
      default:
        return UNITY;
    }
  });
  return sizeOf;
}
