// Finds the fields that a time loop adds to, step after step. Single precision drops an increment that is small beside
// the total, so these keep a remainder. It works on equations, where a field's own value is still apart from its stencils.
import { linearParts } from "../../analysis/linear-parts.js";
import { findAll } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { allStatements } from "../../ir/program.js";
import type { Equations, Statement } from "../form.js";

interface Assignment {
  buffer: Buffer;
  value: Expr;
}

export function findRunningTotals(program: Equations): Equations {
  const snapshots = new Set(findAll([...program.snapshots.values()], "field").map(({ buffer }) => buffer));
  const carriers = carriersOfTotals(program);
  for (const loop of timeLoops(program.body)) {
    const turn = new Turn(loop, snapshots, carriers);
    for (const total of turn.totals()) {
      const family = turn.familyOf(total);
      // A wide solve, a particle or a leaf costs so much more than a remainder that it is not worth watching.
      const isAlways =
        program.grid?.topology.hasLines === false || family.some(({ wide, points }) => wide || points);
      for (const buffer of family.filter(({ wide }) => !wide))
        buffer.keepsRemainder = isAlways ? "always" : (buffer.keepsRemainder ?? "onDemand");
    }
  }
  return program;
}

const assignmentsOf = (each: Statement): Assignment[] =>
  each.kind === "assign" ? each.buffers.map((buffer, at) => ({ buffer, value: each.values[at] })) : [];

export const assignmentsIn = (block: Statement[]): Assignment[] =>
  allStatements(block).flatMap(assignmentsOf);

export const isUsers = ({ origin, standsFor }: Buffer): boolean => origin === "" && standsFor === undefined;

/** The fields of particles that start from a field which is stepped in time, and so carry it, as markers do heat. */
function carriersOfTotals({ body }: Equations): Set<Buffer> {
  const firstValues = new Map(
    assignmentsIn(body)
      .toReversed()
      .map(({ buffer, value }) => [buffer, value]),
  );
  const carries = ([buffer, value]: [Buffer, Expr]): boolean =>
    buffer.points !== undefined &&
    findAll([value], "field").some(
      (read) =>
        read.buffer.solved === "inTime" &&
        String(read.buffer.measure.dimensions) === String(buffer.measure.dimensions),
    );
  return new Set([...firstValues].filter(carries).map(([buffer]) => buffer));
}

/** Each `evolve`, and each outermost loop beside them. */
function timeLoops(block: Statement[]): Statement[] {
  return block.flatMap((each) => {
    const isLoop = each.kind === "loop" && allStatements([each]).every(({ kind }) => kind !== "evolve");
    return each.kind === "evolve" || isLoop ? [each] : each.blocks.flatMap(timeLoops);
  });
}

/** How values pass from field to field in one turn of a loop. */
class Turn {
  private readonly assignments = new Map<Buffer, Expr[]>();
  private readonly copies: { from: Buffer; to: Buffer }[];
  private readonly ancestors = new Map<Buffer, Set<Buffer>>();
  private readonly hasTimeStep: boolean;

  constructor(
    loop: Statement,
    private readonly snapshots: Set<Buffer>,
    private readonly carriers: Set<Buffer>,
  ) {
    // What is done on coarser grids is the work of a cycle.
    const onLevels = new Set(allStatements(allStatements([loop]).filter(({ kind }) => kind === "level")));
    const all = allStatements([loop]).flatMap((each) => (onLevels.has(each) ? [] : assignmentsOf(each)));
    for (const { buffer, value } of all) this.assignments.set(buffer, [...this.valuesOf(buffer), value]);
    this.copies = all.flatMap(({ buffer, value }) =>
      value.op === "field" && value.buffer.location === buffer.location
        ? [{ from: value.buffer, to: buffer }]
        : [],
    );
    this.hasTimeStep = findAll(
      all.map(({ value }) => value),
      "var",
    ).some(({ variable }) => variable.role === "timeStep");
  }

  totals(): Buffer[] {
    return [...this.assignments.keys()].filter((buffer) => !buffer.wide && this.isTotal(buffer));
  }

  /** The total, the fields through which its value comes back to it, such as a stage, and plain copies of those. */
  familyOf(total: Buffer): Buffer[] {
    const family = new Set([total, ...this.cycleOf(total)]);
    for (const member of family)
      for (const { from, to } of this.copies) if (from === member && !member.wide) family.add(to);
    return [...family];
  }

  private isTotal(buffer: Buffer): boolean {
    if (buffer.solved === "inTime") return true;
    if (!isUsers(buffer)) return this.carriers.has(buffer);
    // A step may also be written out by hand, with the earlier value in `old` or in a field of the model.
    if (buffer.solved)
      return (
        this.hasTimeStep &&
        this.copies.some(({ from, to }) => from === buffer && (isUsers(to) || this.snapshots.has(to)))
      );
    const cycle = new Set([buffer, ...this.cycleOf(buffer)]);
    const goesOn = (value: Expr): boolean =>
      factorsOf(value).includes(buffer) || this.sourcesOf(value).some((source) => cycle.has(source));
    const values = [...cycle].flatMap((member) => this.valuesOf(member));
    // A field that is only kept or replaced, as a phase is, rounds nothing.
    const isWorkedOn = (part: Expr): boolean =>
      ["add", "sub", "mul", "div"].includes(part.op) && factorsOf(part).some((source) => cycle.has(source));
    const isChanged = values.some((value) => linearParts(value, () => false).some(isWorkedOn));
    if (!isChanged || !this.valuesOf(buffer).every(goesOn)) return false;
    // With no time step, fields that drive each other are iterating towards a solution, and forget their rounding.
    const read = findAll(values, "field");
    return (
      this.hasTimeStep || read.every((each) => cycle.has(each.buffer) || !this.assignments.has(each.buffer))
    );
  }

  private cycleOf(buffer: Buffer): Buffer[] {
    return [...this.ancestorsOf(buffer)].filter((other) => this.ancestorsOf(other).has(buffer));
  }

  private ancestorsOf(buffer: Buffer): Set<Buffer> {
    if (!this.ancestors.has(buffer)) {
      const parentsOf = (child: Buffer): Buffer[] =>
        this.valuesOf(child)
          .flatMap((value) => this.sourcesOf(value))
          .filter(({ location, points }) => location === child.location && points === child.points);
      const found = new Set(parentsOf(buffer));
      for (const each of found) for (const parent of parentsOf(each)) found.add(parent);
      this.ancestors.set(buffer, found);
    }
    return this.ancestors.get(buffer)!;
  }

  /** The changing fields that a value is added to, or failing any, those that it is a multiple of. */
  private sourcesOf(value: Expr): Buffer[] {
    const changes = (buffer: Buffer): boolean => this.assignments.has(buffer);
    const terms = fieldsThrough(value, (factor) => factor.op === "const").filter(changes);
    return terms.length ? terms : factorsOf(value).filter(changes);
  }

  private valuesOf(buffer: Buffer): Expr[] {
    return this.assignments.get(buffer) ?? [];
  }
}

const factorsOf = (value: Expr): Buffer[] => fieldsThrough(value, () => true);

function fieldsThrough(value: Expr, passesFactor: (factor: Expr) => boolean): Buffer[] {
  return linearParts(value, passesFactor).flatMap((part) => (part.op === "field" ? [part.buffer] : []));
}
