// The names that describe the grid: coordinates, sizes, sides, layers and colours.
import { fail, listOf, type Span } from "../../../diagnostic.js";
import * as build from "../../../ir/build.js";
import { FALSE, node, ONE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import { axesOf, AXIS_NAMES, sideName } from "../../../ir/grid.js";
import type { Tree } from "../../../ir/program.js";
import { metric } from "../../../mesh/curved/curved.js";
import { firstCell, isInSecond, ownCells } from "../../../mesh/patches/patches.js";
import { fractionAnywhere } from "../../../mesh/stretched/stretch.js";
import { finestWidth } from "../../../mesh/tree/tree.js";
import { sidesNamed } from "../declarations/boundary.js";
import { constantOf, indexOf, pureScalar } from "../expressions/arithmetic.js";
import { invoke } from "../expressions/calls.js";
import type { Context } from "../state/context.js";
import { PURE, type Unit } from "../state/units.js";
import { boolean, conditionOf, list, record, scalar, vector } from "../state/values.js";
import type { Operand, Value } from "../state/values.js";
import { resizeGrid } from "../statements/resize.js";
import { builtin, procedure, provideBuiltin, type BuiltinDefinition } from "./define.js";
import { storageIn } from "./inquiry.js";

export function levelOf(context: Context, given: Operand | undefined): number {
  const level = given ? constantOf(context, given, "this level") : 0;
  return [-1, 0, 1].includes(level)
    ? level
    : fail(
        `cannot reach ${level} levels away`,
        given!.span,
        "write 1 for the next coarser grid, or -1 for the next finer",
      );
}

const haloOf = ({ curved }: Context): number | undefined => curved?.patches?.halo;

export const GEOMETRY: BuiltinDefinition[] = [
  procedure("resize(min, max)", resizeGrid),
  builtin("cells_on(level)", (context, [given], span) => {
    const level = levelOf(context, given);
    return vector(
      axesOf(context.dimension(span)).map((axis) => ownCells(haloOf(context), axis, level)),
      PURE,
    );
  }),
  builtin("first_cell(level)", (context, [given], span) => {
    const [level, halo] = [levelOf(context, given), haloOf(context)];
    const isSecond = isInSecond(node({ op: "cell", axis: 0 }));
    return vector(
      axesOf(context.dimension(span)).map((axis) => (halo ? firstCell(halo, isSecond, axis, level) : ZERO)),
      PURE,
    );
  }),
  procedure("hold_halos(fields, action)", (context, [fields, action], span) => {
    const buffers = storageIn(fields).flatMap((item) => (item.op === "field" ? [item.buffer] : []));
    const act = (): void => void invoke(context, action, [], span);
    if (haloOf(context)) context.emit({ kind: "hold", buffers }, span, [], [context.collect({}, act)]);
    else act();
  }),
  builtin("node_at(axis, index)", (context, [direction, given], span) => {
    const axis = indexOf(context, direction, context.dimension(span), "an axis");
    const { stretch, periodic } = context.needGrid(span).axes[axis];
    const [min, max, cells] = (["min", "max", "cells"] as const).map((name) => build.gridMeasure(name, axis));
    const even = build.div(pureScalar(given, "an index"), cells);
    const fraction = stretch ? fractionAnywhere(stretch, even, periodic) : even;
    return scalar(build.add(min, build.mul(build.sub(max, min), fraction)), context.lengthUnit);
  }),
  builtin("layers(axis)", (context, [direction], span) => ({
    kind: "layers",
    axis: indexOf(context, direction, context.dimension(span), "an axis"),
  })),
  builtin("colour(count)", (context, [given], span) => {
    const [count, axes] = [constantOf(context, given, "a count of colours"), axesOf(context.dimension(span))];
    const parity = (number: Expr): Expr => build.call("mod", number, build.constant(2));
    const odd = axes.map((axis) => parity(node({ op: "cell", axis })));
    if (context.needGrid(span).tree)
      fail("a quadtree has no colours", span, "smooth by Jacobi's or Chebyshev's method");
    if (count === 2) return scalar(odd.reduce((a, b) => build.call("abs", build.sub(a, b))));
    if (count !== 2 ** axes.length) {
      const hint = "take 2 for red and black, or `2^dim` so that diagonal neighbours differ too";
      fail(`this grid cannot have ${count} colours`, given.span, hint);
    }
    return scalar(build.sum(odd.map((bit, axis) => build.mul(build.constant(2 ** axis), bit))));
  }),
];

export function provideGeometry(context: Context): void {
  const { builtins } = context;
  const axes = (span: Span): number[] => axesOf(context.dimension(span));
  const perAxis = (span: Span, unit: Unit, item: (axis: number) => Expr): Value =>
    vector(axes(span).map(item), unit);
  const coordinate = (axis: number): Expr => {
    const map = typeof context.grid === "object" ? context.grid.map : undefined;
    if (context.curved) return context.curved.position[axis];
    return map ? node({ op: "position", axis }, [map[axis]]) : node({ op: "coordinate", axis });
  };
  const scaleOf = (axis: number): Expr => metric(context.curved?.scales[axis] ?? ONE);
  const isStretched = (span: Span, axis: number): boolean =>
    Boolean(context.needGrid(span).axes[axis].stretch);
  const treeOf = (span: Span): Tree | undefined => context.needGrid(span).tree;
  const leastWidth = (span: Span, axis: number): Expr =>
    treeOf(span)
      ? finestWidth(treeOf(span)!, axis)
      : build.gridMeasure(isStretched(span, axis) ? "leastWidth" : "width", axis);

  for (const [axis, name] of AXIS_NAMES.entries()) {
    builtins.provide(name, (span) => {
      const dimension = context.dimension(span);
      if (axis >= dimension)
        fail(
          `a ${dimension}D grid has no \`${name}\``,
          span,
          context.curved
            ? `it has ${listOf(context.curved.names)}, and the Cartesian ${listOf(AXIS_NAMES.slice(0, dimension))}`
            : "the height in any dimension is `dot(position, up)`",
        );
      return scalar(coordinate(axis), context.lengthUnit);
    });
  }
  builtins.provide("dim", (span) => scalar(build.constant(context.dimension(span))));
  builtins.provide("axes", (span) => list(axes(span).map((axis) => scalar(build.constant(axis)))));
  builtins.provide("position", (span) => {
    const hint =
      "its vectors lie along its own axes; use the coordinates by name, or the Cartesian `x`, `y` and `z`";
    context.refuseIfCurved("a curved grid has no `position`", span, hint);
    return perAxis(span, context.lengthUnit, coordinate);
  });
  builtins.provide("within_cell", (span) => {
    context.refuseIfCurved("a curved grid has no `within_cell`", span, "that is for finite elements");
    return perAxis(span, PURE, (axis) => node({ op: "withinCell", axis }));
  });
  builtins.provide("index", (span) => perAxis(span, PURE, (axis) => node({ op: "cell", axis })));
  builtins.provide("normal", (span) => perAxis(span, PURE, (axis) => node({ op: "normal", axis })));
  builtins.provide("up", (span) =>
    perAxis(span, PURE, (axis) => (axis === context.dimension(span) - 1 ? ONE : ZERO)),
  );
  builtins.provide("spacing", (span) =>
    scalar(
      axes(span)
        .map((axis) => leastWidth(span, axis))
        .map((width, axis) => build.mul(width, context.curved?.leastScales[axis] ?? ONE))
        .reduce((a, b) => build.call("min", a, b)),
      context.lengthUnit,
    ),
  );
  builtins.provide("grid", (span) =>
    record({
      cells: perAxis(span, PURE, (axis) => ownCells(haloOf(context), axis)),
      min: perAxis(span, context.lengthUnit, (axis) => build.gridMeasure("min", axis)),
      max: perAxis(span, context.lengthUnit, (axis) => build.gridMeasure("max", axis)),
      spacing: perAxis(span, context.lengthUnit, (axis) =>
        build.mul(
          scaleOf(axis),
          isStretched(span, axis) || treeOf(span)
            ? node({ op: "spacing", axis })
            : build.gridMeasure("width", axis),
        ),
      ),
      curved: boolean(build.truth(Boolean(context.curved))),
      system: context.system ?? record({}),
      patches: scalar(build.constant(haloOf(context) ? 2 : 1)),
      coordinates: list(
        axes(span).map((axis) =>
          context.curved
            ? scalar(context.curved.coordinates[axis], context.coordinateUnits[axis])
            : scalar(coordinate(axis), context.lengthUnit),
        ),
      ),
      scales: list(
        axesOf(context.curved?.scales.length ?? axes(span).length).map((axis) => scalar(scaleOf(axis))),
      ),
      directions: list(
        axes(span).map((axis) =>
          perAxis(
            span,
            PURE,
            (part) => context.curved?.directions[axis][part] ?? (part === axis ? ONE : ZERO),
          ),
        ),
      ),
      mapped: boolean(build.truth(Boolean(context.needGrid(span).map))),
      adaptive: boolean(build.truth(Boolean(treeOf(span)))),
      refinements: scalar(build.constant(treeOf(span)?.refinements ?? 0)),
      depth: scalar(treeOf(span) ? node({ op: "depth" }) : ZERO),
      levels: scalar(node({ op: "levels" })),
      stretched: list(axes(span).map((axis) => boolean(build.truth(isStretched(span, axis))))),
      periodic: list(context.needGrid(span).axes.map(({ periodic }) => boolean(build.truth(periodic)))),
    }),
  );

  const layer = (text: string, span: Span): Value & { kind: "boolean" } => {
    const sides = sidesNamed(context, { text, span });
    return {
      kind: "boolean",
      sides,
      expr: sides.map((side) => node({ op: "side", side })).reduce(build.or, FALSE),
    };
  };
  for (const name of ["left", "right", "bottom", "top", "front", "back", "all"])
    builtins.provide(name, (span) => layer(name, span));
  provideBuiltin(
    context,
    builtin("side(axis, high)", (_, [direction, end], span) => {
      const dimension = context.dimension(span);
      const high =
        context.valueNow(conditionOf(end)) ??
        fail("this must be known before the run", end.span, "write `true` or `false`");
      return layer(
        sideName({ axis: indexOf(context, direction, dimension, "an axis"), high: Boolean(high) }, dimension),
        span,
      );
    }),
  );
  builtins.provide("interior", (span) =>
    boolean(
      layer("all", span)
        .sides!.map((side) => build.not(node({ op: "side", side })))
        .reduce(build.and, build.truth(true)),
    ),
  );
}
