// A grid with `refinements` is a quadtree: its tables, the library's rules for it, and `adapt`.
import { MARK } from "../../../../contract/constants.js";
import { TABLE_COLUMNS, type TableName } from "../../../../contract/tree-tables.js";
import { fail, suggest, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { FALSE, ZERO } from "../../../ir/expr.js";
import type { Buffer, Expr } from "../../../ir/graph.js";
import { CENTRES, type Location } from "../../../ir/grid.js";
import { pointsOf } from "../../../ir/points.js";
import type { Grid } from "../../../ir/program.js";
import { TreeTopology } from "../../../mesh/tree/topology.js";
import { NODES, type Tree } from "../../../mesh/tree/tree.js";
import { builtin, procedure, type BuiltinDefinition } from "../builtins/define.js";
import { expandLibrary } from "../declarations/declarations.js";
import { constantOf, pureScalar } from "../expressions/arithmetic.js";
import { invoke } from "../expressions/calls.js";
import type { Context } from "../state/context.js";
import { PURE } from "../state/units.js";
import { conditionOf, expressionsIn, list, mismatch, numericOf, scalar, upTo } from "../state/values.js";
import type { Operand, Value } from "../state/values.js";

/** Single precision holds the tables' positions exactly only so far. */
const MOST_REFINEMENTS = 20;

function addStorage(context: Context, name: string, location: Location, span: Span): Buffer {
  const buffer: Buffer = {
    ...{ id: context.buffers.length, name, fieldName: name, span, location, origin: "quadtree" },
    ...{ mean: "arithmetic", conditions: [], exposed: false },
    ...{ wide: context.precision === "f64", measure: context.measure(PURE) },
  };
  context.buffers.push(buffer);
  return buffer;
}

export function callQuadtree(context: Context, name: string, given: Value[], span: Span): Value {
  const callee = { value: expandLibrary(context, "_tree").own(name, span)!, span };
  return invoke(
    context,
    callee,
    given.map((value) => ({ value, span })),
    span,
  );
}

function refuseUnfit({ axes, geometry }: Grid, span: Span): void {
  const kind =
    (axes.length !== 2 && `${axes.length}D`) ||
    (!geometry.isOrthogonal && "mapped") ||
    (axes.some((axis) => axis.periodic) && "periodic") ||
    (axes.some((axis) => !axis.spacing.isEven) && "stretched");
  if (kind)
    fail(`a ${kind} grid cannot be refined`, span, "a quadtree needs two straight, even axes with sides");
}

export function makeQuadtree(context: Context, grid: Grid, given: Operand): void {
  const { span } = given;
  refuseUnfit(grid, span);
  const refinements = constantOf(context, given, "the number of refinements");
  if (!(Number.isInteger(refinements) && refinements >= 0 && refinements <= MOST_REFINEMENTS))
    fail(
      `a cell cannot be halved ${refinements} times`,
      span,
      `\`refinements\` is a whole number from 0 to ${MOST_REFINEMENTS}`,
    );
  const tablesOf = (name: TableName): Buffer[][] =>
    TABLE_COLUMNS[name].map((columns, location) =>
      upTo(columns).map((column) =>
        Object.assign(addStorage(context, `tree ${name} ${location}.${column}`, location, span), {
          table: { name, location, column },
        }),
      ),
    );
  const names = Object.keys(TABLE_COLUMNS) as TableName[];
  const tables = Object.fromEntries(names.map((name) => [name, tablesOf(name)]));
  const tree = { refinements, tables } as Tree;
  grid.topology = new TreeTopology(tree);

  // The library's formulas are expanded once, for fields that stand in for any.
  const formula = (name: string, locations: Location[], ...more: number[]): ((...values: Expr[]) => Expr) => {
    const standIns = locations.map((location) =>
      build.fieldOf(addStorage(context, "stand-in", location, span)),
    );
    const given = [...standIns, ...more.map(build.constant)].map((each) => scalar(each));
    const [made] = expressionsIn(callQuadtree(context, name, given, span));
    return (...values) => build.rewriter((each) => values[standIns.indexOf(each)])(made);
  };
  const weights = expressionsIn(callQuadtree(context, "constraint", [], span));
  tree.constraint = upTo(4).map((corner) => weights.slice(4 * corner, 4 * corner + 4));
  tree.filled = formula("filled", [NODES]);
  tree.ends = upTo(2).map((end) => ({
    value: formula("at_end", [NODES], end),
    derivative: upTo(2).map((axis) => formula("derivative_at_end", [NODES], end, axis)),
  }));
  tree.carried = upTo(4).map((location) => formula("carried", [location]));
  tree.carriedFlux = upTo(2).map((axis) => formula("carried_flux", [1 << axis, 2 >> axis]));
  tree.carriedMeans = formula("carried_means", [NODES]);
  tree.conserved = formula("conserved", [NODES, CENTRES, NODES]);
}

function needTree(context: Context, what: string, span: Span): Tree {
  const grid = context.needGrid(span);
  if (grid.topology instanceof TreeTopology) return grid.topology.tree;
  fail(
    `\`${what}\` needs a quadtree`,
    [{ span }, { span: grid.span, text: "this grid cannot be refined" }],
    "add `refinements: 3`, or the like, to the grid",
  );
}

/** On a grid that has no tree it does nothing, so that one model serves for both. */
function adapt(context: Context, [split, merge, buffer]: (Operand | undefined)[], span: Span): void {
  const [splits, merges] = [split, merge].map((given) => {
    const condition = given ? conditionOf(given) : FALSE;
    if (pointsOf(condition))
      fail("this condition is at particles", given!.span, "bring it to the cells with `scatter`");
    return condition;
  });
  const cells = buffer ? pureScalar(buffer, "a buffer") : ZERO;
  if (cells.varying) fail("this buffer differs from point to point", buffer!.span, "give a number of cells");
  if (!context.needGrid(span).topology.adaptation) return;
  const marks = Object.assign(addStorage(context, "marks", CENTRES, context.site(span)), { pooled: true });
  const [finer, coarser, same] = [MARK.split, MARK.merge, MARK.stay].map(build.constant);
  context.emit({ kind: "assign", buffers: [marks] }, span, [
    build.select(splits, finer, build.select(merges, coarser, same)),
  ]);
  context.emit({ kind: "adapt", marks }, span, [cells], [[], []]);
}

export const TREE: BuiltinDefinition[] = [
  procedure("adapt(split, merge?, buffer?)", adapt),
  builtin("tree_table(name, stagger)", (context, [named, stagger], span) => {
    const { tables } = needTree(context, "tree_table", span);
    const name = named.value.kind === "text" ? named.value.parts.join("") : mismatch(named, "text in quotes");
    if (!Object.hasOwn(tables, name))
      fail(`a quadtree has no table "${name}"`, named.span, suggest(name, Object.keys(tables), "tables"));
    const { items } = numericOf(stagger, 1);
    const places = items.map((item) => constantOf(context, { ...stagger, value: scalar(item) }, "a stagger"));
    if (places.length !== 2 || places.some((place) => place !== 0 && place !== 0.5))
      mismatch(stagger, "a stagger", "give 0 for nodes or 0.5 for centres, along each axis");
    const location = Number(places[0] === 0) + 2 * Number(places[1] === 0);
    return list(tables[name as TableName][location].map((buffer) => scalar(build.fieldOf(buffer))));
  }),
];
