// Turns continuous expressions into stencils on the staggered grid.
import { errorAt, fail, type Diagnostic, type Span } from "../../diagnostic.js";
import * as build from "../../ir/build.js";
import { findAll, isPointwise, nodesOf, ONE, ZERO } from "../../ir/expr.js";
import type { Buffer, Condition, Expr, ExprOf, Space } from "../../ir/graph.js";
import { axesOf, AXIS_NAMES, CENTRES, N, onNodes, wholeBox } from "../../ir/grid.js";
import type { Location, Side } from "../../ir/grid.js";
import { homeOf, nearest } from "../../ir/home.js";
import { before } from "../../ir/kernel.js";
import { contentsOf } from "../../ir/nodal.js";
import { pointsOf } from "../../ir/points.js";
import type { Axis } from "../../ir/program.js";
import { cellPoint } from "../../ir/spaces.js";
import type { Curvature } from "../../mesh/curved/curved.js";
import { CartesianGeometry } from "../../mesh/even/cartesian.js";
import { MappedGeometry } from "../../mesh/mapped/mapped.js";
import {
  choose,
  DIFFERENCED,
  indexPlus,
  isBefore,
  isInside,
  LENIENT,
  placeOver,
  Shifter,
  storedBox,
} from "../../mesh/place.js";
import type { Form, Place } from "../../mesh/place.js";
import { formAtParticles, lowerGather, lowerParticleReduction, lowerScatter } from "./at-particles.js";
import type { MissingCondition } from "./boundary-advice.js";
import { CellGeometry } from "./cell-geometry.js";
import { lowerAssembled, lowerAtPoint, lowerOverCell, lowerQuadrature } from "./cell-sums.js";
import type { Discretiser } from "./discretiser.js";
import { coordinateAt, readWidths } from "./geometry.js";
import { formInCell } from "./in-cells.js";
import { lowerLayers } from "./layers.js";
import { lowerLinearisation, lowerSubstitution } from "./linearise.js";
import { readField } from "./read-field.js";
import { lowerReduction } from "./reduction.js";

export class Lowerer implements Discretiser {
  readonly shifter = new Shifter();
  readonly periodic: boolean[];
  readonly leastCells: number[];
  readonly missing: MissingCondition[] = [];
  readonly usedInEquations = new Set<Condition>();
  readonly warnings = new Map<Span, Diagnostic>();
  /** The statement being lowered. */
  site!: Span;
  private readonly lowered = new Map<string, Expr>();
  private readonly differenced = new Map<Expr, boolean>();

  private cellGeometry?: CellGeometry;

  /** `shapeSpace` is the one in which a map is interpolated. */
  constructor(
    readonly axes: Axis[],
    readonly map?: Expr[],
    readonly shapeSpace?: Space,
    readonly curved?: Curvature,
  ) {
    this.periodic = axes.map((axis) => axis.periodic);
    this.leastCells = axes.map(({ overlap }) => overlap?.fewest ?? 1);
  }

  get geometry(): CellGeometry {
    const { map, curved, axes } = this;
    const geometry = curved ?? (map ? new MappedGeometry(map) : new CartesianGeometry(axes.length));
    return (this.cellGeometry ??= new CellGeometry(this, geometry, this.shapeSpace));
  }

  refuseIfMapped(site: Span): void {
    const hint =
      "declare the field in an element space, as in `field T: scalar in fe.Q1`, and write a weak form";
    if (this.map) fail("a mapped grid has no finite differences", site, hint);
  }

  lowerUniform(expr: Expr): Expr {
    return this.lower(expr, placeOver(CENTRES, wholeBox(CENTRES, this.periodic)));
  }

  /** For every point that the buffer stores. */
  lowerInto(expr: Expr, buffer: Buffer, solving: Place["solving"] = []): Expr {
    return this.lower(expr, {
      ...placeOver(buffer.location, storedBox(buffer, this.periodic)),
      solving,
      points: buffer.points,
    });
  }

  lower(expr: Expr, place: Place): Expr {
    if (!expr.continuous) return expr;
    const { location, ranges, strict, equation, linear, solving } = place;
    const conditions = solving.map(({ span, side, rest }) => [span.start, side.axis, side.high, rest.id]);
    const where = expr.varying
      ? [
          place.points?.id,
          location,
          ranges,
          strict,
          equation?.buffer.id,
          linear,
          place.inCell && JSON.stringify(place.inCell),
        ]
      : [];
    const key = `${expr.id};${where};${conditions}`;
    let result = this.lowered.get(key);
    if (!result) this.lowered.set(key, (result = this.form(expr, place)));
    return result;
  }

  noteMissingCondition(buffer: Buffer, side: Side, place: Place): void {
    if (place.strict & LENIENT) return;
    // An unknown that is only averaged, and not carried in a flux, is a coefficient like any other.
    if (!onNodes(place.strict, side.axis) && !(place.strict & DIFFERENCED)) return;
    this.missing.push({
      buffer,
      side,
      site: place.equation?.span ?? this.site,
      unknown: place.equation?.buffer,
    });
  }

  widthAt(place: Place, axis: number): Expr {
    return this.axes[axis].spacing.widthAt(place, (widths, at) => readWidths(this, widths, at));
  }

  /** The coordinate of a cell's low side. */
  cellStart(axis: number): Expr {
    const cells = placeOver(CENTRES, wholeBox(CENTRES, this.periodic));
    return coordinateAt(this.axes, { ...cells, location: this.everyAxis }, axis);
  }

  /** A value on the grid is constant across a cell along an axis where it lies at centres, and otherwise linear. */
  withinCell(value: Expr, location: Location): Expr {
    return axesOf(this.periodic.length)
      .filter((axis) => onNodes(location, axis))
      .reduce((here, axis) => {
        const ahead = this.shifter.shift(here, axis, 1);
        return build.add(build.mul(build.sub(ONE, cellPoint(axis)), here), build.mul(cellPoint(axis), ahead));
      }, value);
  }

  /** What a program that reads a buffer should find there. */
  settled(buffer: Buffer): Expr {
    return build.fieldOf(buffer);
  }

  protected form(expr: Expr, place: Place): Expr {
    if (isPointwise(expr)) return this.pointwise(expr, place);
    if (!expr.varying && (place.points || expr.op === "reduce"))
      place = { ...placeOver(CENTRES, wholeBox(CENTRES, this.periodic)), solving: place.solving };
    const atParticles = place.points && formAtParticles(this, expr, place, place.points);
    if (atParticles) return atParticles;
    const inCell = place.inCell && formInCell(this, expr, place, place.inCell);
    if (inCell) return inCell;
    const [operand] = expr.args;
    const inner: Form = (at) => this.lower(operand, at);
    const atHome = (of: Expr, form: Form): Expr =>
      this.shifter.average(place, nearest(homeOf(of), place.location) & this.everyAxis, form);
    const site = place.equation?.span ?? this.site;
    const fromCells = (): Expr => {
      const point = this.periodic.map((_, axis) => (onNodes(place.location, axis) ? 0 : 0.5));
      return lowerAtPoint(this, expr, place.location, point, place);
    };
    switch (expr.op) {
      case "element":
      case "withinCell":
      case "trace":
        return fromCells();
      case "test":
        return fail(
          "a test function stands outside a weak form",
          site,
          "use it inside `integral(…)`, in a `solve` or in `assemble`",
        );
      case "position":
      case "metric":
        return inner(place);
      case "atPoint":
        return lowerAtPoint(this, operand, expr.location, expr.point, place);
      case "assembled":
        return lowerAssembled(this, expr, place);
      case "overCell":
        return lowerOverCell(this, expr, place);
      case "quadrature":
        return lowerQuadrature(this, expr, { ...place, equation: undefined });
      case "shape":
      case "gather":
        if (pointsOf(expr)) this.refuseParticles("what `gather` gives");
        return expr.op === "shape" ? inner(place) : lowerGather(this, expr, place);
      case "reduceLayers":
        return lowerLayers(this, expr, place);
      case "spacing":
        return this.widthAt(place, expr.axis);
      case "scatter":
        return lowerScatter(this, expr, place);
      case "field":
        if (expr.buffer.points) this.refuseParticles(`\`${expr.buffer.fieldName}\``);
        return this.shifter.average(
          place,
          expr.buffer.location,
          (at) => readField(this, expr.buffer, at),
          expr.buffer.mean,
          expr.buffer.conditions,
          this.axes.map(({ stretch }, axis) => stretch && ((at) => this.widthAt(at, axis))),
        );
      case "coordinate":
        return coordinateAt(this.axes, place, expr.axis);
      case "cell":
      case "identity":
        return this.cellIndex(expr.axis);
      case "side": {
        const { axis, high } = expr.side;
        const last = wholeBox(place.location, this.periodic)[axis][1];
        return high ? build.not(isBefore(place.ranges, axis, last)) : isBefore(place.ranges, axis, 1);
      }
      case "derivative":
        if (this.map || contentsOf(expr).isInCells) return fromCells();
        this.warnOfCheckerboard(expr, expr.axis, place);
        return atHome(expr, (at) => {
          const [behind, ahead] = [-1, 1].map((half) => this.reach(at, expr.axis, half, inner));
          return build.div(build.sub(ahead, behind), this.widthAt(at, expr.axis));
        });
      case "midway":
        return atHome(expr, (at) => {
          const [behind, ahead] = [-1, 1].map((half) => this.reach(at, expr.axis, half, inner));
          return build.mul(build.constant(0.5), build.add(behind, ahead));
        });
      case "shift":
        if (!expr.boolean) return atHome(expr, (at) => this.reach(at, expr.axis, expr.halfCells, inner));
        return this.reach(place, expr.axis, expr.halfCells, inner);
      case "term":
        return atHome(operand, (at) => inner({ ...at, linear: false }));
      case "mirrored":
        return inner({ ...place, strict: LENIENT });
      case "located":
        return this.shifter.average(place, expr.location, inner);
      case "equation":
        if (expr.buffer.points) this.refuseParticles(`\`${expr.buffer.fieldName}\``);
        return this.shifter.average(place, expr.buffer.location, (at) => {
          const own = storedBox(expr.buffer, this.periodic).map((range, axis) =>
            this.periodic[axis] ? at.ranges[axis] : range,
          );
          return choose({ ...at, equation: expr, linear: true }, isInside(at.ranges, own), inner, () => ZERO);
        });
      case "substitute":
        return lowerSubstitution(this, expr, place);
      case "jacobian":
        return lowerLinearisation(this, expr, place);
      case "diagonal":
      case "rowSum":
        return atHome(expr, (at) => lowerLinearisation(this, expr, at));
      case "reduce":
        return expr.points
          ? lowerParticleReduction(this, expr, expr.points, place)
          : lowerReduction(this, expr, place.solving);
      case "ddt":
        return fail(
          "this `ddt` has no scheme to step it",
          site,
          "put it in a `solve` with a scheme from `time`, such as `with time.rk4`",
        );
      default:
        return fail(
          "`normal` means nothing away from a side",
          site,
          "use it in a `boundary`, or in a reduction over a side such as `mean(…, top)`",
        );
    }
  }

  private refuseParticles(what: string): never {
    fail(
      `${what} is at particles, but is wanted on the grid`,
      this.site,
      "bring it over with `scatter(fn(w) = w * …, basis)`",
    );
  }

  private get everyAxis(): number {
    return (1 << this.periodic.length) - 1;
  }

  private pointwise(expr: Expr, place: Place): Expr {
    const [a, b, c] = expr.args;
    const isMetric = expr.op === "mul" && (a.op === "metric" || b.op === "metric");
    const scales = isMetric || (expr.op === "mul" && !a.varying) || (expr.op === "div" && !b.varying);
    const at = { ...place, linear: place.linear && (scales || ["add", "sub", "neg"].includes(expr.op)) };
    if (expr.op === "select")
      return choose(
        at,
        this.lower(a, at),
        (where) => this.lower(b, where),
        (where) => this.lower(c, where),
      );
    // What multiplies a derivative is a coefficient, and may be mirrored.
    const hasCoefficient =
      place.strict && (expr.op === "mul" || expr.op === "div") && this.isDifferenced(expr);
    const placeOf = (arg: Expr): Place =>
      hasCoefficient && !this.isDifferenced(arg) ? { ...at, strict: at.strict & LENIENT } : at;
    return build.rebuild(
      expr,
      expr.args.map((arg) => this.lower(arg, placeOf(arg))),
    );
  }

  private isDifferenced(expr: Expr): boolean {
    if (!this.differenced.has(expr)) {
      this.differenced.set(
        expr,
        expr.op === "derivative" ||
          (expr.varying && expr.op !== "metric" && expr.args.some((arg) => this.isDifferenced(arg))),
      );
    }
    return this.differenced.get(expr)!;
  }

  /** A step that needs a boundary condition if it leaves the grid. */
  private reach(place: Place, axis: number, halfCells: number, form: Form): Expr {
    return this.shifter.step(place, axis, halfCells, (at) => {
      const [[low, high], [first, last]] = [at.ranges[axis], wholeBox(at.location, this.periodic)[axis]];
      const leaves = !this.periodic[axis] && (low < first || high > last);
      return form({ ...at, strict: at.strict | DIFFERENCED | (Number(leaves) << axis) });
    });
  }

  private cellIndex(axis: number): Expr {
    const [index, cells] = [indexPlus(axis, 0), build.gridMeasure("cells", axis)];
    if (!this.periodic[axis] || this.axes[axis].overlap) return index;
    return build.select(
      before(axis, 0),
      build.add(index, cells),
      build.select(before(axis, N), index, build.sub(index, cells)),
    );
  }

  /** A difference averaged along its own axis skips every other point. */
  private warnOfCheckerboard(derivative: Expr, axis: number, { location, equation, linear }: Place): void {
    if (!equation || !linear || !onNodes(nearest(homeOf(derivative), location) ^ location, axis)) return;
    const reads = nodesOf([derivative], (each) => each.varying).filter(
      (each): each is ExprOf<"field"> => each.op === "field",
    );
    const isOwn = reads.some(({ buffer }) => buffer.fieldName === equation.buffer.fieldName);
    if (!reads.length || isOwn || findAll(derivative.args, "derivative").length) return;
    const title = `the ${AXIS_NAMES[axis]} derivative of \`${reads[0].buffer.name}\` skips every other point here, so a checkerboard can grow`;
    const hint = "stagger the fields: declare vectors `at faces` and tensors `at edges`";
    if (!this.warnings.has(equation.span))
      this.warnings.set(equation.span, { ...errorAt(title, equation.span, hint), severity: "warning" });
  }
}
