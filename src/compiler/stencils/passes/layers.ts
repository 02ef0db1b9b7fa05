// Reductions by layer. Each gets a buffer, in which sweeps join points ever farther apart until the first
// point of a layer holds it all. That is a tree in a fixed order, and needs no new kind of kernel.
import type { Span } from "../../diagnostic.js";
import * as build from "../../ir/build.js";
import { holds, node, ONE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { axesOf, N, wholeBox } from "../../ir/grid.js";
import {
  addBuffer,
  addVariable,
  expressionsOf,
  mapExpressions,
  mapStatements,
  periodicAxes,
  setting,
  statement,
} from "../../ir/program.js";
import { indexPlus } from "../../mesh/place.js";
import type { Statement, Stencils } from "../form.js";
import { needsWide } from "./precision.js";

/** The points that one sweep joins. */
const RADIX = 4;

export function hoistLayers(program: Stencils): Stencils {
  const periodic = periodicAxes(program);
  return mapStatements(program, (each) => {
    if (!holds(expressionsOf(each), "layerFold")) return [each];
    const before: Statement[] = [];
    const buffers = new Map<string, Buffer>();
    const replace = build.rewriter((expr, again) => {
      if (expr.op !== "layerFold") return undefined;
      const { fold, location, axis, offset } = expr;
      const term = again(expr.args[0]);
      const key = [fold, location, axis, term.id].join();
      if (!buffers.has(key)) {
        const buffer = addBuffer(program, {
          name: `${fold} by layer`,
          span: each.site,
          location,
          wide: needsWide([term]),
          ignoresPatches: true,
        });
        buffers.set(key, buffer);
        before.push(fill(buffer, term, periodic, each.site));
        for (const other of axesOf(periodic.length))
          if (other !== axis) before.push(...join(program, buffer, fold, other, each.site));
      }
      return sampleOf(
        buffers.get(key)!,
        periodic.map((_, other) => (other === axis ? indexPlus(axis, offset) : ZERO)),
      );
    });
    const rest = mapExpressions(each, replace);
    return [...before, rest];
  });
}

const sampleOf = (buffer: Buffer, index: Expr[]): Expr =>
  node({ op: "sample", buffer, offset: index.map(() => 0), level: 0 }, index);

function fill(buffer: Buffer, value: Expr, periodic: boolean[], site: Span): Statement {
  const { location, name: label, wide } = buffer;
  const stores = [{ buffer, value, box: wholeBox(location, periodic), site, label, location }];
  return statement({ kind: "sweep", stores, folds: [], wide }, site);
}

function join(program: Stencils, buffer: Buffer, fold: "sum" | "max", axis: number, site: Span): Statement[] {
  const periodic = periodicAxes(program);
  const variable = addVariable(program.variables, "stride", "counter");
  const stride = build.variableOf(variable);
  const last = build.add(
    build.gridMeasure("cells", axis),
    build.constant(wholeBox(buffer.location, periodic)[axis][1] - N),
  );
  const own = build.loadHere(buffer, periodic.length);
  const others = Array.from({ length: RADIX - 1 }, (_, k) => {
    const ahead = build.add(indexPlus(axis, 0), build.mul(build.constant(k + 1), stride));
    const value = sampleOf(
      buffer,
      periodic.map((_, other) => (other === axis ? ahead : indexPlus(other, 0))),
    );
    return build.select(build.compare("le", ahead, last), value, fold === "sum" ? ZERO : own);
  });
  const joined = build.combine(
    [own, ...others],
    fold === "sum" ? build.add : (a, b) => build.call("max", a, b),
    ZERO,
  );
  const set = (value: Expr): Statement => setting(variable, value, site);
  const turn: Statement[] = [
    statement(
      { kind: "if" },
      site,
      [build.compare("lt", last, stride)],
      [[statement({ kind: "break" }, site)], []],
    ),
    fill(buffer, joined, periodic, site),
    set(build.mul(build.constant(RADIX), stride)),
  ];
  return [set(ONE), statement({ kind: "loop" }, site, [], [turn])];
}
