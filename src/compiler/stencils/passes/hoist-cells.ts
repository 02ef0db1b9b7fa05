// Gives the sums over cells a sweep of their own, ahead of the statement that uses them. Values pass in and out through
// a pool of buffers, so that every use of one operator makes the same kernel, which is then compiled only once.
import type { Span } from "../../diagnostic.js";
import * as build from "../../ir/build.js";
import { findAll, headOf, node, nodesOf } from "../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../ir/graph.js";
import { CENTRES, wholeBox, type Location } from "../../ir/grid.js";
import {
  addBuffer,
  expressionsOf,
  mapExpressions,
  mapStatements,
  periodicAxes,
  statement,
} from "../../ir/program.js";
import type { Statement, Stencils } from "../form.js";
import { needsWide } from "./precision.js";

type CellSum = ExprOf<"cellSum">;
/** A statement's last sums stay where they were made. Any others must outlive the next sweep, and are `held`. */
type Role = "input" | "output" | "held";

export function hoistCellSums(program: Stencils): Stencils {
  const pool = new Map<string, Buffer>();
  const take = (role: Role, rank: number, wide: boolean, span: Span): Buffer => {
    const name = `${wide ? "wide " : ""}cell ${role} ${rank}`;
    if (!pool.has(name))
      pool.set(name, addBuffer(program, { name, span, wide, pooled: true, ignoresPatches: true }));
    return pool.get(name)!;
  };
  return mapStatements(program, (each) =>
    findAll(expressionsOf(each), "cellSum").length
      ? new Hoisting(each, periodicAxes(program), take).run()
      : [each],
  );
}

const load = (buffer: Buffer, offset: number[]): Expr => node({ op: "load", buffer, offset });

/** The same sum in the cell itself. */
const unmoved = (sum: CellSum, args = sum.args): Expr =>
  node({ ...headOf(sum), offset: sum.offset.map(() => 0), group: 0 } as CellSum, args);

const outermost = (roots: Expr[]): CellSum[] =>
  nodesOf(roots, (each) => each.op !== "cellSum").filter((each): each is CellSum => each.op === "cellSum");

class Hoisting {
  private readonly sweeps: Statement[] = [];
  private readonly stored = new Map<Expr, Buffer>();
  private readonly here: number[];
  private held = 0;
  private readonly replace = build.rewriter((expr) =>
    expr.op === "cellSum" ? load(this.stored.get(unmoved(expr))!, expr.offset) : undefined,
  );

  constructor(
    private readonly user: Statement,
    private readonly periodic: boolean[],
    private readonly take: (role: Role, rank: number, wide: boolean, span: Span) => Buffer,
  ) {
    this.here = periodic.map(() => 0);
  }

  run(): Statement[] {
    this.store(outermost(expressionsOf(this.user)), true);
    return [...this.sweeps, mapExpressions(this.user, this.replace)];
  }

  private store(sums: CellSum[], isLast: boolean): void {
    if (!sums.length) return;
    this.store(outermost(sums.flatMap((sum) => sum.args)), false);
    const groups = [...new Set(sums.map((sum) => sum.group))];
    for (const group of groups) {
      const fresh = sums.filter((sum) => sum.group === group && !this.stored.has(unmoved(sum)));
      if (fresh.length) this.storeGroup(fresh, isLast && group === groups.at(-1));
    }
  }

  private storeGroup(sums: CellSum[], isLast: boolean): void {
    const { user } = this;
    const integrands = sums.map((sum) => sum.args.map(this.replace));
    const wide = (user.kind === "sweep" && user.wide) || needsWide(integrands.flat());
    const staged = this.stage(integrands.flat(), wide);
    const canonical = sums.map((sum, index) => unmoved(sum, integrands[index].map(staged)));
    const distinct = [...new Set(canonical)].sort((a, b) => a.id - b.id);
    let buffers = distinct.map((_, rank) => this.take("output", rank, wide, user.site));
    this.fill(buffers, distinct, wide);
    if (!isLast) {
      const values = buffers.map((buffer) => load(buffer, this.here));
      buffers = buffers.map(() => this.take("held", this.held++, wide, user.site));
      this.fill(buffers, values, wide);
    }
    sums.forEach((sum, index) => this.stored.set(unmoved(sum), buffers[distinct.indexOf(canonical[index])]));
  }

  /** Stores the nodal values that are not simply a field's own, and gives a rewriter that reads them from there. */
  private stage(integrands: Expr[], wide: boolean): build.Rewriter {
    const isStaged = (field: ExprOf<"interpolated">, value: Expr, kind: number): boolean =>
      Boolean(field.own) &&
      value.op !== "const" &&
      !(field.own![kind] && value === load(field.own![kind], this.here));
    const fields = findAll(integrands, "interpolated").sort(
      (a, b) => (a.own?.[0]?.id ?? -1) - (b.own?.[0]?.id ?? -1),
    );
    const slots = new Map<string, { buffer: Buffer; value: Expr; location: Location }>();
    const keyOf = (field: ExprOf<"interpolated">, kind: number): string =>
      [field.space.id, field.own?.[kind]?.id, kind, field.args[kind].id].join();
    for (const field of fields) {
      for (const [kind, value] of field.args.entries()) {
        if (!isStaged(field, value, kind) || slots.has(keyOf(field, kind))) continue;
        const buffer = this.take("input", slots.size, wide, this.user.site);
        slots.set(keyOf(field, kind), { buffer, value, location: field.space.kinds[kind].location });
      }
    }
    const all = [...slots.values()];
    this.fill(
      all.map((slot) => slot.buffer),
      all.map((slot) => slot.value),
      wide,
      all.map((slot) => slot.location),
    );
    return build.rewriter((each) => {
      if (each.op !== "interpolated") return undefined;
      const read = (value: Expr, kind: number): Expr =>
        isStaged(each, value, kind) ? load(slots.get(keyOf(each, kind))!.buffer, this.here) : value;
      return build.rebuild(each, each.args.map(read));
    });
  }

  private fill(buffers: Buffer[], values: Expr[], wide: boolean, locations: Location[] = []): void {
    if (!buffers.length) return;
    const { site } = this.user;
    const stores = buffers.map((buffer, index) => {
      const location = locations[index] ?? CENTRES;
      const label = buffer.name.replace(/^wide | \d+$/g, "");
      return { buffer, value: values[index], box: wholeBox(location, this.periodic), site, label, location };
    });
    this.sweeps.push(statement({ kind: "sweep", stores, folds: [], wide }, site));
  }
}
