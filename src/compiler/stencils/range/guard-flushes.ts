// A value too small for f32 is stored as zero. That is harmless in the tail of a bell, but not if the whole field goes,
// or if a later formula blows it up again. Nothing can then bring it back, so the run stops.
import {
  and,
  call,
  compare,
  constant,
  mul,
  or,
  rewriter,
  select,
  sub,
  sum,
  variableOf,
} from "../../ir/build.js";
import { findAll, node, ONE, remembered, TRUE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, Variable } from "../../ir/graph.js";
import { addVariable, allStatements, statement, type Fold, type Store } from "../../ir/program.js";
import { variablesIn } from "../../ir/uses.js";
import type { Statement, StatementOf, Stencils } from "../form.js";
import { defaultsOf, type Defaults } from "../../analysis/range/defaults.js";
import { careFor, LEAST_SIGNAL, RANGE, Reaches } from "../../analysis/range/reach.js";
import { mapWithLoops } from "../../analysis/range/statements.js";

type Sweep = StatementOf<"sweep">;

/** In binary orders, as is the next: a thousandth. */
const TOLERANCE = -10;
/** The scales of the units bring a signal near 1, and this is nothing beside it. */
const NEGLIGIBLE = -30;
/** A lower exponent is that of a true zero. */
const LOWEST_EXPONENT = -(2 ** 60);
const HINT =
  "store its logarithm, or give it a unit so that it is scaled; `--precision f64` serves on `js` and `native`";

export function guardFlushes(program: Stencils): Stencils {
  const defaults = defaultsOf(program);
  const reaches = new Reaches("repeated", defaults);
  const own: { sweep: Sweep; isInLoop: boolean }[] = [];
  mapWithLoops(program, (each, isInLoop) => {
    if (each.kind === "sweep" && !each.site.isOfLibrary) own.push({ sweep: each, isInLoop });
    return [each];
  });
  const vanishing = own.flatMap(({ sweep, isInLoop }) =>
    sweep.stores.filter(({ buffer, value }) => {
      const { down, isSteep } = reaches.of(value);
      const isCheap = careFor(value, true, isInLoop) !== "scheme";
      return !buffer.spare && !buffer.pooled && down > RANGE && (isSteep || !isInLoop) && isCheap;
    }),
  );
  if (!vanishing.length) return program;

  const flags = new Map<Store, Variable>();
  const flagOf = (store: Store): Variable =>
    flags.get(store) ?? flags.set(store, addVariable(program.variables, "flushed")).get(store)!;
  const doubts = new Map<object, Fold[]>();
  for (const { sweep, isInLoop } of own) {
    const folds = outputsOf(sweep).flatMap(({ value, ...where }) =>
      [...new Set(findAll([value], "load").map(({ buffer }) => buffer))].flatMap((buffer): Fold[] => {
        const writers = vanishing.filter((store) => store.buffer === buffer);
        if (!writers.length || !magnifies(value, buffer, reaches, isInLoop)) return [];
        const wasFlushed = compare(
          "lt",
          constant(0.5),
          sum(writers.map((store) => variableOf(flagOf(store)))),
        );
        const title = `this needs a value of \`${buffer.fieldName}\` that was too small for f32, and was stored as 0`;
        const term = select(and(wasFlushed, restsOnZero(value, buffer)), constant(Infinity), ZERO);
        const failure = { title, hint: `write its formula here with \`let\`, or ${HINT}` };
        return [{ ...where, variable: addVariable(program.variables, "max"), fold: "max", term, failure }];
      }),
    );
    doubts.set(sweep.stores[0] ?? sweep.folds[0], folds);
  }

  const constants = writtenOnce(program);
  return mapWithLoops(program, (each) => {
    if (each.kind !== "sweep") return [each];
    const folds = [...(doubts.get(each.stores[0] ?? each.folds[0]) ?? [])];
    const afterwards: Statement[] = [];
    const watch = (store: Store, variable: Variable, term: Expr, otherwise: Expr): void => {
      const { box, site, location, guard = TRUE, buffer } = store;
      const counted = buffer.wide ? node({ op: "ifPairs" }, [term, otherwise]) : term;
      folds.push({ variable, fold: "max", term: counted, condition: guard, box, site, location });
    };
    // The components of a vector are one signal.
    const whole = each.stores.filter((store) => constants.has(store.buffer) && vanishing.includes(store));
    if (whole.some(({ value }) => mayVanishEverywhere(value, defaults))) {
      const peaks = each.stores.map((store) => {
        const peak = addVariable(program.variables, "exponent");
        watch(store, peak, call("logb", store.value), ZERO);
        return compare("lt", variableOf(peak), constant(LEAST_SIGNAL));
      });
      const wasFlushed = whole.map((store) => compare("lt", constant(0.5), variableOf(flagOf(store))));
      const message = [`\`${whole[0].buffer.fieldName}\` is too small for f32 at every point`];
      const failure = statement({ kind: "fail", message, hint: [HINT] }, each.site);
      afterwards.push(
        statement({ kind: "if" }, each.site, [peaks.reduce(and, wasFlushed.reduce(or))], [[failure], []]),
      );
    }
    for (const store of each.stores.filter((other) => flags.has(other)))
      watch(store, flags.get(store)!, select(isFlushed(store.value), ONE, ZERO), ZERO);
    return [
      ...folds.map((fold) => ({ ...each, stores: [], scatters: undefined, folds: [fold] })),
      each,
      ...afterwards,
    ];
  });
}

const outputsOf = ({
  stores,
  folds,
}: Sweep): (Pick<Fold, "condition" | "box" | "site" | "location"> & { value: Expr })[] => [
  ...stores.map(({ value, guard = TRUE, box, site, location }) => ({
    value,
    condition: guard,
    box,
    site,
    location,
  })),
  ...folds.flatMap(({ term, condition, box, site, location, failure }) =>
    failure ? [] : [{ value: term, condition, box, site, location }],
  ),
];

function isFlushed(value: Expr): Expr {
  const exponent = call("logb", value);
  return and(compare("lt", constant(LOWEST_EXPONENT), exponent), compare("lt", exponent, constant(-RANGE)));
}

/** Whether it would come out otherwise with the least number that f32 holds in place of a zero. */
function restsOnZero(value: Expr, buffer: Buffer): Expr {
  const least = constant(2 ** -RANGE);
  const lifted = rewriter((part) =>
    part.op === "load" && part.buffer === buffer
      ? select(compare("lt", call("abs", part), least), least, part)
      : undefined,
  )(value);
  const gap = call("abs", sub(lifted, value));
  const allowed = call("max", mul(constant(2 ** TOLERANCE), call("abs", value)), constant(2 ** NEGLIGIBLE));
  return compare("lt", allowed, gap);
}

/**
 * Whether a formula could make much of a tiny value of the buffer. In a loop, that must be by a quotient or logarithm
 * whose infinity something then hides, or by a steep factor.
 */
function magnifies(value: Expr, buffer: Buffer, reaches: Reaches, isInLoop: boolean): boolean {
  if (careFor(value, true, isInLoop) === "scheme") return false;
  /** Zero where the buffer is. */
  const vanishes: (part: Expr) => boolean = remembered((part) => {
    if (part.op === "load") return part.buffer === buffer;
    if (part.op === "add" || part.op === "sub")
      return part.args.every((arg) => arg.varying) && part.args.some(vanishes);
    if (part.op === "call") return ["abs", "sqrt", "pow"].includes(part.name) && vanishes(part.args[0]);
    return part.op === "div"
      ? vanishes(part.args[0])
      : ["mul", "neg", "select"].includes(part.op) && part.args.some(vanishes);
  });
  const isEndless: (part: Expr) => boolean = remembered(
    (part) =>
      (part.op === "div" && vanishes(part.args[1])) ||
      (part.op === "call" && ["log", "log10", "pow"].includes(part.name) && vanishes(part.args[0])) ||
      part.args.some(isEndless),
  );
  const lifts = (factor: Expr): boolean => {
    const { up, isSteep } = reaches.of(factor);
    return up > RANGE + NEGLIGIBLE && (isSteep || !isInLoop);
  };
  const found: (part: Expr) => boolean = remembered((part) => {
    const [a, b] = part.args;
    const hides = part.boolean || part.op === "call" || part.op === "select";
    if (hides ? isEndless(part) : part.op === "div" && isEndless(b)) return true;
    if (part.op === "mul" && vanishes(a) !== vanishes(b) && lifts(vanishes(a) ? b : a)) return true;
    if (part.op === "div" && vanishes(a) && !isInLoop && reaches.of(b).down > RANGE + NEGLIGIBLE) return true;
    return part.args.some(found);
  });
  return found(value);
}

/** A bell has a peak somewhere, and a pulse at some time. */
function mayVanishEverywhere(value: Expr, defaults: Defaults): boolean {
  if (variablesIn([value]).some(({ role }) => role !== "plain")) return false;
  const isBell = (part: Expr): boolean =>
    part.op === "call" &&
    part.name === "exp" &&
    part.varying &&
    !findAll([part], "load").length &&
    !isArrhenius(part);
  const isArrhenius = (part: Expr): boolean => findAll([part], "div").some(({ args }) => args[1].varying);
  return new Reaches("repeated", defaults, isBell).of(value).down > RANGE;
}

/** The buffers that one statement fills, outside every loop. A starting value may well be next to nothing. */
function writtenOnce({ body }: Stencils): Set<Buffer> {
  const storedBy = (block: Statement[]): Buffer[] =>
    allStatements(block).flatMap((each) =>
      each.kind === "sweep" ? each.stores.map(({ buffer }) => buffer) : [],
    );
  const all = storedBy(body);
  const inLoops = new Set(
    storedBy(allStatements(body).filter(({ kind }) => kind === "loop" || kind === "evolve")),
  );
  return new Set(
    all.filter((buffer) => !inLoops.has(buffer) && all.indexOf(buffer) === all.lastIndexOf(buffer)),
  );
}
