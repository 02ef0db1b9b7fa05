// The planned statements as the body of the host program.
import type { Span } from "../../diagnostic.js";
import { findAll, nodesOf } from "../../ir/expr.js";
import type { Expr, Variable } from "../../ir/graph.js";
import { expressionsOfKernel } from "../../ir/kernel.js";
import { allStatements, resizes } from "../../ir/program.js";
import type { KernelProgram, Statement, StatementOf } from "../../kernels/form.js";
import { resumeLoops } from "../../kernels/resume-points.js";
import { isOnDevice, variablesIn } from "../../schedule/passes/place-variables.js";
import { buffersReadBy } from "../../stencils/passes/drop-buffers.js";
import { identifier, sourceNote } from "../naming.js";
import { EndPrinter } from "./ends.js";
import { ExpressionPrinter, lookupIn } from "./expressions.js";
import type { Tables } from "./tables.js";

const CLOCK: Partial<Record<Variable["role"], string>> = {
  time: "clock.t",
  timeStep: "clock.dt",
  stepCount: "clock.step",
  timeLeft: "batch.timeLeft",
  horizon: "batch.horizon",
  edits: "run.edits",
};

const AFRESH = "!resumption.isSeeking";

const onlyIf = (condition: string, lines: string[]): string[] =>
  lines.length ? [`if (${condition}) {`, ...lines, "}"] : [];

export class StatementPrinter {
  /** The host's own variables that the printed code uses. */
  readonly locals = new Map<string, Variable>();
  /** Loops that are functions of their own, since JavaScript engines do not optimise a very long one. */
  readonly loops: string[] = [];
  private isInOwnFunction = false;
  private readonly expressions = new ExpressionPrinter({
    nameOf: (variable) => this.nameOf(variable),
    site: () => this.tables.site(this.site),
  });
  private readonly resumable: Statement[];
  /** Of the statement in hand. */
  private site!: Span;
  private lastNote = "";
  private ends = 0;

  constructor(
    private readonly program: KernelProgram,
    private readonly tables: Tables,
  ) {
    this.resumable = resumeLoops(program.body);
  }

  /** A run that is being resumed passes over all that comes before its loop. */
  block(statements: Statement[]): string[] {
    const last = statements.findLast((each) => this.loopsIn(each));
    const printed: string[] = [];
    let passed: string[] = [];
    for (const each of statements) {
      const [lines, loops] = [this.statement(each), this.loopsIn(each)];
      if (!loops) {
        passed.push(...lines);
        continue;
      }
      const together = [...onlyIf(AFRESH, passed), ...lines];
      printed.push(
        ...(each === last ? together : onlyIf(`${AFRESH} || resumption.seeks(${loops})`, together)),
      );
      passed = [];
    }
    return [...printed, ...passed];
  }

  private statement(each: Statement): string[] {
    const note = this.noteFor(each);
    this.site = each.site;
    if (each.kind === "evolve") return [...note, ...this.evolve(each)];
    const { lines, values } = this.expressions.print(each.values);
    return [...note, ...waitFor(each.values), ...lines, ...this.action(each, values)];
  }

  /** The numbers of the first and last loops inside these at which a run can resume, if there are any. */
  private loopsIn(...statements: Statement[]): string | undefined {
    const numbers = resumeLoops(statements).map((loop) => this.resumable.indexOf(loop));
    return numbers[0] >= 0 ? `${numbers[0]}, ${numbers.at(-1)}` : undefined;
  }

  private noteFor({ kind, site }: Statement): string[] {
    const note = sourceNote(site);
    if (["pause", "tick", "break"].includes(kind) || note === this.lastNote) return [];
    this.lastNote = note;
    return [`// ${note}`];
  }

  /** The number keeps it apart from keywords, and from other variables of its name. */
  private nameOf(variable: Variable): string {
    if (isOnDevice(variable)) return `slots[${variable.slot}]`;
    const name = CLOCK[variable.role] ?? `${identifier(variable.name)}_${variable.id}`;
    if (!CLOCK[variable.role]) this.locals.set(name, variable);
    return name;
  }

  private action(each: Statement, values: string[]): string[] {
    const { tables } = this;
    const site = (): string => tables.site(each.site);
    const list = `[${values.join(", ")}]`;
    switch (each.kind) {
      case "launch":
        return [`run.launch(kernel.${this.program.kernels[each.kernel].name}, ${list});`];
      case "set":
        return this.set(each, values);
      case "if": {
        const [whenTrue, whenFalse] = each.blocks.map((block) => this.block(block));
        const checks = this.checkComparisons(each.values[0], each.site);
        const [holdsLoops, first] = [this.loopsIn(each), this.loopsIn(...each.blocks[0])];
        const sought = first ? `resumption.seeks(${first})` : "false";
        return [
          ...(holdsLoops ? onlyIf(AFRESH, checks) : checks),
          holdsLoops ? `if (resumption.isSeeking ? ${sought} : ${values[0]}) {` : `if (${values[0]}) {`,
          ...whenTrue,
          ...(whenFalse.length ? ["} else {", ...whenFalse] : []),
          "}",
        ];
      }
      case "loop":
        return [
          ...(this.resumable.includes(each) ? ["resumption.arrive();"] : []),
          ...(this.isInOwnFunction || !onlyLaunches(each) ? this.loop(each) : this.outline(each)),
        ];
      case "lookUp": {
        const { lookup, places, target, memo } = each;
        const filling = `${lookupIn(lookup)}, [${places.map(({ id }) => id).join(", ")}], ${target.id}`;
        const lines = [...this.block(each.blocks[0]), `await run.lookups.fill(${filling}, ${site()});`];
        return memo === undefined ? lines : onlyIf(`run.lookups.isStale(${memo})`, lines);
      }
      case "level":
        return [`levels.enter(${values[0]}, ${site()});`, ...this.block(each.blocks[0]), "levels.leave();"];
      case "resize": {
        const [min, max] = [values.slice(0, values.length / 2), values.slice(values.length / 2)];
        return [`await run.resize({ min: [${min.join(", ")}], max: [${max.join(", ")}] }, ${site()});`];
      }
      case "adapt": {
        const read = each.blocks[0].flatMap((inner) =>
          inner.kind === "launch"
            ? buffersReadBy(expressionsOfKernel(this.program.kernels[inner.kernel]))
            : [],
        );
        const carried = new Set(read.filter(({ table, pooled }) => !table && !pooled).map(({ id }) => id));
        return [
          `await run.adapt({ marks: ${each.marks.id}, carried: [${[...carried].join(", ")}], buffer: ${values[0]}, site: ${site()} }, async () => {`,
          ...this.block(each.blocks[0]),
          ...(each.blocks[1].length ? ["}, async () => {", ...this.block(each.blocks[1])] : []),
          "});",
        ];
      }
      case "break":
        return ["break;"];
      case "pause":
        return ["yield;"];
      case "beginStep":
        return ["clock.beginStep();"];
      case "openBatch": {
        const slots = Object.entries(each.clock).map(([name, { slot }]) => `${name}: ${slot}`);
        const [times, steps] = [false, true].map((wanted) =>
          values.filter((_, index) => each.inSteps[index] === wanted),
        );
        return [
          `if (batch.open({ ${slots.join(", ")} }, [${times.join(", ")}], [${steps.join(", ")}])) {`,
          ...this.block(each.blocks[0]),
          "}",
        ];
      }
      case "closeBatch":
        return [`if (await batch.close(${site()})) {`, ...this.block(each.blocks[0]), "}"];
      case "tick":
        return [`clock.tick(${site()});`];
      case "every":
        return [
          `if (clock.${each.inSteps ? "counted" : "passed"}(${values[0]}, ${site()})) {`,
          ...this.block(each.blocks[0]),
          "}",
        ];
      case "fetch":
        return [`await run.saving.fetch(${each.buffer.id}, ${each.location});`];
      case "save": {
        const fields = each.fields.map(
          ({ measure, ...rest }) =>
            `${JSON.stringify(rest).slice(0, -1)}, measure: ${tables.measure(measure)} }`,
        );
        const { points, lattice } = each;
        const call = points
          ? `particles(${points.id}, `
          : lattice
            ? `cells(${lattice.order}, ${lattice.mapped}, `
            : "grid(";
        return [`await run.saving.${call}[${fields.join(", ")}]);`];
      }
      case "seed": {
        const rows = each.rows ? `rows: await run.lookups.rows(${each.rows.id}), ` : "";
        const seeding = `{ set: ${each.points.id}, candidates: ${each.candidates.id}, required: ${each.required}, ${rows}site: ${site()} }`;
        return [
          `${this.nameOf(each.firstFresh)} = await run.particles.seed(${seeding}, ${list}, async () => {`,
          ...this.block(each.blocks[0]),
          "});",
        ];
      }
      case "duplicate":
        return [
          `${this.nameOf(each.firstFresh)} = await run.particles.duplicate(${each.points.id}, ${values[0]} > 0, ${site()});`,
        ];
      case "report":
        return each.reports.map(
          ({ name, measure }, index) =>
            `run.report(${JSON.stringify(name)}, ${values[index]}, ${tables.measure(measure)}, ${each.series}, ${site()});`,
        );
      case "fail":
        return [
          `await run.fail(${tables.message(each.message)}, ${tables.message(each.hint)}, ${list}, ${site()});`,
        ];
      case "warn":
        return [
          `run.warn(${tables.message(each.message)}, ${tables.message(each.hint)}, ${site()}, ${list});`,
        ];
      case "status":
        return [`run.status(${tables.message(each.message)}, ${list}, ${site()});`];
      default:
        throw new Error(`a \`${each.kind}\` statement was not planned`);
    }
  }

  private loop(loop: Statement): string[] {
    const number = this.resumable.indexOf(loop);
    const [pause, keep] = this.isInOwnFunction
      ? ["yield", `yield ${number}`]
      : ["await run.wait()", `await resumption.keep(${number})`];
    return [
      "for (;;) {",
      ...this.block(loop.blocks[0]),
      `if (run.isDue("inner")) ${pause};`,
      ...(number < 0 ? [] : [`if (resumption.isDue) ${keep};`]),
      "}",
    ];
  }

  private outline(loop: Statement): string[] {
    const name = `loop${this.loops.length + 1}`;
    this.isInOwnFunction = true;
    this.loops.push(
      [`function* ${name}(): Generator<number | void, void> {`, ...this.loop(loop), "}"].join("\n"),
    );
    this.isInOwnFunction = false;
    return [`await run.follow(${name}());`];
  }

  private set({ variables, values: exprs, site }: StatementOf<"set">, values: string[]): string[] {
    const checked = values.map((value, index) => {
      const { span, name } = variables[index];
      return span && mayBeNaN(exprs[index])
        ? `run.defined(${value}, ${JSON.stringify(`\`${name}\``)}, ${this.tables.site(site)})`
        : value;
    });
    const assign = (variable: Variable, value: string): string =>
      variable.role === "timeStep"
        ? `clock.setStep(${value}, ${this.tables.site(site)});`
        : `${this.nameOf(variable)} = ${value};`;
    const interferes = variables.some((variable, index) =>
      variablesIn(exprs.slice(index + 1)).includes(variable),
    );
    if (!interferes) return variables.map((variable, index) => assign(variable, checked[index]));
    return [
      "{",
      `const next: number[] = [${checked.join(", ")}];`,
      ...variables.map((variable, index) => assign(variable, `next[${index}]`)),
      "}",
    ];
  }

  /** A loop must not end, as if it had converged, because its test compares a NaN. */
  private checkComparisons(condition: Expr, site: Span): string[] {
    if (condition.op === "not") return this.checkComparisons(condition.args[0], site);
    if (condition.op === "and" || condition.op === "or")
      return this.checkComparisons(condition.args[0], site);
    const { lines, values } = this.expressions.print(condition.args.filter(mayBeNaN));
    return [
      ...lines,
      ...values.map(
        (value) => `run.defined(${value}, "a side of this comparison", ${this.tables.site(site)});`,
      ),
    ];
  }

  private evolve(evolve: StatementOf<"evolve">): string[] {
    const { values: goal, blocks, time, site } = evolve;
    const number = this.resumable.indexOf(evolve);
    const lastToEvolve = this.program.body.findLast((each) =>
      allStatements([each]).some(({ kind }) => kind === "evolve"),
    );
    const { lines, values } = this.expressions.print(goal);
    // A goal made of params follows them when a program sets one. Any other is taken once.
    const mayMove = resizes([evolve]) && findAll(goal, "grid").length > 0;
    const follows = !lines.length && !findAll(goal, "var").length && !mayMove;
    const end = follows ? values[0] : `end${++this.ends}`;
    const ends = new EndPrinter(this.tables, this.expressions);
    return [
      `await run.beginEvolve(${this.tables.measure(time)});`,
      ...(follows ? [] : [...lines, `const ${end} = resumption.isSeeking ? clock.goal : ${values[0]};`]),
      ...onlyIf(AFRESH, this.block(blocks[0])),
      ...ends.ifPast(evolve, goal.length ? end : undefined),
      "resumption.arrive();",
      goal.length ? `while (clock.isBefore(${end}, ${this.tables.site(site)})) {` : "for (;;) {",
      ...this.block(blocks[1]),
      ...(this.program.pointSets.length ? ["if (run.particles.isDue()) await run.particles.tidy();"] : []),
      ...(goal.length ? [ends.ifOutOfReach(evolve)] : []),
      'if (run.isDue("evolve")) await run.wait();',
      `if (run.endStep()) await resumption.keep(${number});`,
      "yield;",
      "}",
      `await run.endEvolve(${lastToEvolve === evolve ? number : ""});`,
    ];
  }
}

const waitFor = (values: Expr[]): string[] =>
  variablesIn(values).some(isOnDevice) ? ["await run.wait();"] : [];

const NEEDS_NO_WAIT = new Set<Statement["kind"]>(["launch", "set", "if", "loop", "level", "break"]);

function onlyLaunches(loop: Statement): boolean {
  const all = allStatements([loop]);
  return (
    all.some(({ kind }) => kind === "launch") &&
    all.every(
      ({ kind, values }) =>
        NEEDS_NO_WAIT.has(kind) && !waitFor(values).length && !findAll(values, "lookup").length,
    )
  );
}

const mayBeNaN = (expr: Expr): boolean =>
  nodesOf([expr]).some((each) => each.op === "div" || each.op === "call");
