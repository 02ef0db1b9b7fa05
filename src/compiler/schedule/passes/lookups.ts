// Data stays on the host. Ahead of each statement that looks some up, a sweep stores the coordinates, and the host
// fills a buffer with the values there. Only the values in use are looked up, so no other can be an error.
import { NOT_IN_USE } from "../../../contract/constants.js";
import { and, constant, loadHere, not, or, rewriter, select, variableOf } from "../../ir/build.js";
import { FALSE, headOf, node, nodesOf, TRUE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../ir/graph.js";
import { allNodes, wholeBox } from "../../ir/grid.js";
import { insideBox } from "../../ir/kernel.js";
import {
  addBuffer,
  addVariable,
  expressionsOf,
  mapExpressions,
  periodicAxes,
  setting,
  spareBuffer,
  statement,
} from "../../ir/program.js";
import type { Store } from "../../ir/program.js";
import type { Schedule, Statement, StatementOf } from "../form.js";

type LookupNode = ExprOf<"lookup">;

export function hoistLookups(program: Schedule): Schedule {
  if (!program.data.length) return program;
  const hoister = new Hoister(program);
  return {
    ...program,
    body: hoister.block(program.body, false),
    settle: hoister.block(program.settle, true),
  };
}

/** Whether it looks up data at places that may change as the run goes on. */
export const looksUpAnew = (each: Statement): boolean =>
  nodesOf(expressionsOf(each)).some(
    (part) => part.op === "lookup" && !(isFixed(part) && isFixed(whereUsed(each, part))),
  );

const isFixed = (expr: Expr): boolean =>
  nodesOf([expr]).every(({ op }) => op !== "load" && op !== "sample" && op !== "var");

class Hoister {
  private readonly targets = new Map<string, Buffer>();

  constructor(private readonly program: Schedule) {}

  block(statements: Statement[], repeats: boolean): Statement[] {
    return statements.flatMap((given) => {
      const loops = repeats || given.kind === "loop" || given.kind === "evolve";
      let each = { ...given, blocks: given.blocks.map((block) => this.block(block, loops)) };
      const ahead: Statement[] = [];
      // Operands come first, so a lookup's own coordinates are ready before it.
      for (let next = firstLookup(each); next; next = firstLookup(each)) {
        const found = next;
        const [action, result] =
          each.kind === "sweep" && found.varying
            ? this.atPoints(each, found, ahead.length, repeats)
            : this.once(each, found);
        ahead.push(action);
        each = mapExpressions(
          each,
          rewriter((expr) => (expr === found ? result : undefined)),
        );
      }
      return [...ahead, each];
    });
  }

  private once(each: Statement, lookup: LookupNode): [Statement, Expr] {
    const variable = addVariable(this.program.variables, lookup.data.name, "counter");
    const value = node(headOf(lookup), masked(lookup, whereUsed(each, lookup)));
    return [setting(variable, value, each.site), variableOf(variable)];
  }

  private atPoints(
    sweep: StatementOf<"sweep">,
    lookup: LookupNode,
    rank: number,
    repeats: boolean,
  ): [Statement, Expr] {
    const { program } = this;
    const { site, points, wide } = sweep;
    const periodic = periodicAxes(program);
    const box = points ? [] : wholeBox(allNodes(periodic.length), periodic);
    const coordinates = masked(lookup, whereUsed(sweep, lookup));
    const stores = coordinates.map((value, index): Store => {
      const label = `${lookup.data.name}(${lookup.data.request.coordinates[index].name})`;
      const buffer = spareBuffer(program, true, index, site, points);
      return { buffer, value, box, site, label, location: 0 };
    });

    // A result that will be wanted again keeps a buffer to itself. The others take turns.
    const isKept = repeats && !points && coordinates.every(isFixed);
    const key = [wide, points?.id, isKept ? node(headOf(lookup), coordinates).id : `turn ${rank}`].join();
    if (!this.targets.has(key)) {
      const name = `data ${this.targets.size}`;
      this.targets.set(
        key,
        addBuffer(program, { name, span: site, wide, points, pooled: true, lookedUp: true }),
      );
    }
    const target = this.targets.get(key)!;
    const places = stores.map(({ buffer }) => buffer);
    const memo = isKept ? [...this.targets.keys()].indexOf(key) : undefined;
    const storing = statement({ kind: "sweep", stores, folds: [], wide: true, points }, site);
    return [
      statement({ kind: "lookUp", lookup, places, target, memo }, site, [], [[storing]]),
      loadHere(target, box.length),
    ];
  }
}

const firstLookup = (each: Statement): LookupNode | undefined =>
  nodesOf(expressionsOf(each)).find((part): part is LookupNode => part.op === "lookup");

const masked = ({ args }: LookupNode, isUsed: Expr): Expr[] =>
  args.map((arg, index) => select(isUsed, arg, index ? ZERO : constant(NOT_IN_USE)));

/** A condition that cannot be worked out ahead of the lookup counts as true. */
function whereUsed(each: Statement, lookup: Expr): Expr {
  const nodes = nodesOf(expressionsOf(each));
  const [holders, waiting] = [new Set([lookup]), new Set<Expr>()];
  for (const part of nodes) {
    if (part.args.some((arg) => holders.has(arg))) holders.add(part);
    if (part.op === "lookup" || part.args.some((arg) => waiting.has(arg))) waiting.add(part);
  }
  const known = (condition: Expr, sense = true): Expr => {
    if (waiting.has(condition) || (condition.varying && !lookup.varying)) return TRUE;
    return sense ? condition : not(condition);
  };

  const uses = new Map<Expr, Expr>();
  const note = (part: Expr, where: Expr): void => {
    if (holders.has(part)) uses.set(part, or(uses.get(part) ?? FALSE, where));
  };
  for (const [root, ...conditions] of rootsOf(each))
    note(root, conditions.map((condition) => known(condition)).reduce(and, TRUE));
  for (const part of nodes.reverse().filter((other) => holders.has(other))) {
    for (const [index, arg] of part.args.entries()) {
      const isJoint = part.op === "and" || part.op === "or";
      const branch =
        part.op === "select" && index
          ? known(part.args[0], index === 1)
          : isJoint
            ? known(part.args[1 - index], part.op === "and")
            : TRUE;
      note(arg, and(uses.get(part)!, branch));
    }
  }
  return uses.get(lookup)!;
}

/** Each expression of a statement, then the conditions under which it counts. */
function rootsOf(each: Statement): Expr[][] {
  if (each.kind !== "sweep") return each.values.map((value) => [value]);
  return [
    ...each.stores.flatMap(({ value, box, guard = insideBox(box) }) => [[value, guard], [guard]]),
    ...each.folds.flatMap(({ term, condition, box }) => [
      [term, condition, insideBox(box)],
      [condition, insideBox(box)],
    ]),
    ...(each.scatters ?? []).flatMap(({ terms, guard }) => [
      ...terms.flatMap(({ anchor, value }) => [...anchor, value].map((part) => [part, guard])),
      [guard],
    ]),
  ];
}
