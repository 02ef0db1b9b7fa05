// Functions of single numbers. Those that keep a unit apply to each component of a vector or tensor.
import * as build from "../../../ir/build.js";
import { node, ONE, TRUE } from "../../../ir/expr.js";
import type { FunctionName } from "../../../ir/functions.js";
import { axesOf } from "../../../ir/grid.js";
import { alike, commonUnit, itemByItem, pureScalar, requireUnit } from "../expressions/arithmetic.js";
import type { Context } from "../state/context.js";
import { PURE, raised } from "../state/units.js";
import { boolean, mapItems, numericOf, scalar, type Operand, type Value } from "../state/values.js";
import { builtin, eachOf, type BuiltinDefinition } from "./define.js";
import { hashOfSeeds } from "./seeds.js";

const OF_PURE_NUMBERS: FunctionName[] = [
  "exp",
  "log",
  "log10",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
  "erf",
  "erfc",
];
const ROUNDINGS: FunctionName[] = ["floor", "ceil", "round"];

export function pairwise(context: Context, name: FunctionName, left: Operand, right: Operand): Value {
  return itemByItem(left, right, (a, b) => alike(context, a, b, (x, y) => build.call(name, x, y)));
}

export const ELEMENTARY: BuiltinDefinition[] = [
  ...OF_PURE_NUMBERS.map((name) =>
    eachOf(`${name}(x)`, (_, [x]) => scalar(build.call(name, pureScalar(x, `the argument of \`${name}\``)))),
  ),
  ...ROUNDINGS.map((name) =>
    eachOf(`${name}(x)`, (_, [x]) =>
      mapItems(requireUnit(x, PURE, `the argument of \`${name}\``), (item) => build.call(name, item)),
    ),
  ),
  eachOf("abs(x)", (_, [x]) => mapItems(numericOf(x), (item) => build.call("abs", item))),
  eachOf("sign(x)", (_, [x]) => mapItems(numericOf(x), (item) => build.call("sign", item), PURE)),
  eachOf("sqrt(x)", (_, [x]) =>
    mapItems(numericOf(x, 0), (item) => build.call("sqrt", item), raised(numericOf(x).unit, 1 / 2)),
  ),
  builtin("is_finite(x)", (_, [x]) => {
    const tests = numericOf(x).items.map((item) => build.compare("eq", build.call("finite", item), ONE));
    return boolean(build.combine(tests, build.and, TRUE));
  }),
  builtin("mod(x, period)", (context, [x, period]) => pairwise(context, "mod", x, period)),
  builtin("atan2(y, x)", (context, [y, x]) => {
    commonUnit(context, y, x);
    return scalar(build.call("atan2", numericOf(y, 0).items[0], numericOf(x, 0).items[0]));
  }),
  builtin("clamp(x, low, high)", (context, [x, low, high]) =>
    pairwise(context, "min", { ...x, value: pairwise(context, "max", x, low) }, high),
  ),
  builtin("hash(seed, counters...)", (_, given) =>
    scalar(hashOfSeeds(given.map((each) => pureScalar(each, "a seed")))),
  ),
  builtin("random(seed, counters...)", (context, given, span) => {
    const cell = axesOf(context.dimension(span)).map((axis) => node({ op: "identity", axis }));
    return scalar(hashOfSeeds([...given.map((each) => pureScalar(each, "a seed")), ...cell]));
  }),
];
