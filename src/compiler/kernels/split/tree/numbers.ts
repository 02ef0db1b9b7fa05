// A rank numbers the points that it stores afresh, and its tables hold those numbers. That is invisible to a kernel that
// only follows or compares them. Where one computes with a number, as `random` does, it gets that of the whole mesh.
import type { TreePath } from "../../../../contract/split-plan.js";
import { fail, type Span } from "../../../diagnostic.js";
import { loadHere, rewriter } from "../../../ir/build.js";
import { headOf, node, ZERO } from "../../../ir/expr.js";
import type { Buffer, Expr, ExprOf } from "../../../ir/graph.js";
import { isPointNumber, tableOf } from "../../../mesh/numbers.js";
import { exact } from "../window.js";
import type { Paths } from "./paths.js";

/** A point's number on this rank, and the ways through the tables that may have led to it. */
export interface Point {
  number: Expr;
  paths: number[];
}

/** What a kernel's rewriting needs from the model's. */
export interface Numbering {
  paths: Paths;
  /** The table that gives each point of a location its number in the whole mesh. */
  wholeNumbers(location: number, like: Buffer): Buffer;
  /** From the number of a declared cell to its place in the rank's `root` table. */
  rootOf(sample: ExprOf<"sample">, cell: Expr): Expr;
}

export const isRoot = (expr: Expr): expr is ExprOf<"sample"> =>
  expr.op === "sample" && expr.buffer.table?.name === "root";

/** For one kernel. */
export class Renumberer {
  /** Every path that leads to a point which the rank must store. */
  readonly paths = new Set<number>();
  /** The samples of anything but tables, with the paths to their points. */
  readonly fetched = new Map<ExprOf<"sample">, number[]>();
  private readonly points = new Map<Expr, Point>();

  readonly value = rewriter((expr, again) => {
    if (!expr.varying) return expr;
    if (expr.op !== "select" && isPointNumber(expr))
      return this.inWholeMesh(expr as ExprOf<"load" | "sample">);
    if (expr.op === "sample") return this.sample(expr).number;
    if (expr.op === "index") this.refuse();
    return this.comparison(expr) ?? node(headOf(expr), expr.args.map(again));
  });

  /** An entry below zero is the complement of a row of the rank's own `branch` table. */
  private readonly branch = rewriter((expr, again) =>
    isPointNumber(expr) ? this.point(expr).number : node(headOf(expr), expr.args.map(again)),
  );

  constructor(
    private readonly numbering: Numbering,
    private readonly site: Span,
  ) {}

  /** For a read of a buffer, or a scatter to it. */
  anchor({ table, exposed, location }: Buffer, [anchor]: Expr[], [offset]: number[], level: number): Point {
    const point = this.point(anchor);
    // The compiler's own buffers serve any location in turn.
    const fits = ({ to, end }: TreePath): boolean =>
      end === level && (table ? to === table.location : !exposed || to === location);
    if (offset || !this.ends(point).every(fits)) this.refuse();
    return point;
  }

  private point(expr: Expr): Point {
    if (!this.points.has(expr)) this.points.set(expr, this.follow(expr));
    return this.points.get(expr)!;
  }

  private follow(expr: Expr): Point {
    if (!isPointNumber(expr)) this.refuse();
    if (expr.op === "select") {
      const [a, b] = expr.args.slice(1).map((arm) => this.point(arm));
      const number = exact("select", this.value(expr.args[0]), a.number, b.number);
      return { number, paths: [...new Set([...a.paths, ...b.paths])] };
    }
    const table = tableOf(expr)!;
    const isSearch = table.name === "root" || table.name === "branch";
    if (isSearch && (expr.op !== "sample" || expr.level)) this.refuse();
    const { number, paths: before } = expr.op === "sample" ? this.sample(expr) : { number: expr, paths: [] };
    const paths = (before.length ? before : [undefined]).map((from) =>
      this.numbering.paths.step(from, table),
    );
    for (const path of paths) this.paths.add(path);
    return { number, paths };
  }

  /** It gives the value, and the paths to the point that holds it. */
  private sample(expr: ExprOf<"sample">): Point {
    const { buffer, args, offset, level } = expr;
    if (isRoot(expr)) {
      const place = this.numbering.rootOf(expr, this.value(args[0]));
      return { number: node({ op: "sample", buffer, offset: [0], level }, [place]), paths: [] };
    }
    if (buffer.table?.name === "branch")
      return { number: node(headOf(expr), args.map(this.branch)), paths: [] };
    if (buffer.table?.name === "source" || buffer.table?.name === "arrival") this.refuse();
    const { number, paths } = this.anchor(buffer, args, offset, level);
    if (!buffer.table) this.fetched.set(expr, paths);
    return { number: node(headOf(expr), [number]), paths };
  }

  /** Undefined unless it comes out the same in either numbering. */
  private comparison(expr: Expr): Expr | undefined {
    if (expr.op !== "eq" && expr.op !== "lt" && expr.op !== "le") return undefined;
    const [a, b] = expr.args;
    const isOwn = (own: Expr, index: Expr): boolean =>
      own.op === "load" && own.buffer.table?.name === "own" && index.op === "index";
    // This tells the spare room from the points.
    if (expr.op === "eq" && (isOwn(a, b) || isOwn(b, a))) return expr;
    const [number, zero] = expr.op === "lt" ? [a, b] : [b, a];
    const asksSign = expr.op !== "eq" && zero === ZERO && isPointNumber(number);
    const isAlike = (): boolean =>
      new Set(expr.args.flatMap((arg) => this.ends(this.point(arg)).map(({ to, end }) => `${to},${end}`)))
        .size === 1;
    if (!asksSign && !(expr.op === "eq" && expr.args.every(isPointNumber) && isAlike())) return undefined;
    return exact(expr.op, ...expr.args.map((arg) => (arg === ZERO ? arg : this.point(arg).number)));
  }

  private inWholeMesh(expr: ExprOf<"load" | "sample">): Expr {
    const point = this.point(expr);
    const [{ to, end }] = this.ends(point);
    const buffer = this.numbering.wholeNumbers(to, expr.buffer);
    if (expr.op === "load" && expr.buffer.table!.name === "own") return loadHere(buffer, 1);
    const whole = node({ op: "sample", buffer, offset: [0], level: end }, [point.number]);
    return exact("select", exact("lt", point.number, ZERO), point.number, whole);
  }

  private ends({ paths }: Point): TreePath[] {
    return paths.map((path) => this.numbering.paths.all[path]);
  }

  private refuse(): never {
    fail(
      "under MPI, a point of a quadtree cannot be named by a number that is worked out",
      this.site,
      "no rank could tell which points it needs: take the number from a `tree_table` as it is, or use `sample`",
    );
  }
}
