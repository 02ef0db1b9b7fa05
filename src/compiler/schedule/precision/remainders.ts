// Gives each running total a buffer for its remainder. Most need it only at times, so their sweeps come in two forms, and
// the plain one is left exactly as it was. While that one runs, the remainders are zero and nothing touches them.
import type { Span } from "../../diagnostic.js";
import { and, asBoolean, asNumber, not, variableOf } from "../../ir/build.js";
import { ZERO } from "../../ir/expr.js";
import type { Buffer, Expr, Variable } from "../../ir/graph.js";
import { wholeBox } from "../../ir/grid.js";
import { addBuffer, addVariable, periodicAxes, setting, statement, type Store } from "../../ir/program.js";
import type { Schedule, Statement, StatementOf } from "../form.js";
import { compensate, type Remainders } from "./compensate.js";
import { IncrementWatch } from "./increments.js";

export function keepRemainders(program: Schedule): Schedule {
  const totals = program.buffers.filter(({ keepsRemainder }) => keepsRemainder);
  return totals.length ? { ...program, body: new Keeper(program, totals).body() } : program;
}

type Sweep = StatementOf<"sweep">;

class Keeper {
  private readonly all: Remainders;
  private readonly always: Remainders;
  private readonly onDemand: Remainders;
  private readonly watch: IncrementWatch;
  private readonly probes = new Map<Statement, Statement[]>();
  private readonly awake: Variable;

  constructor(
    private readonly program: Schedule,
    totals: Buffer[],
  ) {
    this.all = new Map(totals.map((total) => [total, addRemainder(program, total)]));
    [this.always, this.onDemand] = (["always", "onDemand"] as const).map(
      (when) => new Map([...this.all].filter(([total]) => total.keepsRemainder === when)),
    );
    this.watch = new IncrementWatch(program, this.onDemand);
    this.awake = addVariable(program.variables, "keeps_remainders", "keepsRemainders");
    // No name in a model has a space.
    this.awake.lastingName = "keeps remainders";
  }

  body(): Statement[] {
    this.findProbes(this.program.body, false);
    return this.block(this.program.body);
  }

  private findProbes(block: Statement[], repeats: boolean): void {
    for (const each of block) {
      if (each.kind === "sweep" && repeats) this.probes.set(each, this.watch.probesOf(each));
      if (each.kind === "level") continue;
      for (const inner of each.blocks) this.findProbes(inner, repeats || isLoop(each));
    }
  }

  private block(statements: Statement[], loop?: Statement): Statement[] {
    return statements.flatMap((each) => {
      if (each.kind === "sweep") return this.sweep(each, loop);
      const before = this.watch.dueTurns.length;
      const blocks = each.blocks.map((block) => this.block(block, isLoop(each) ? each : loop));
      const dueAtOnce = each.kind === "evolve" ? this.watch.dueTurns.slice(before) : [];
      return [...dueAtOnce.map((due) => setting(due, ZERO, each.site)), { ...each, blocks }];
    });
  }

  private sweep(sweep: Sweep, loop: Statement | undefined): Statement[] {
    const plain = compensate(sweep, this.always);
    const precedesProbes = !loop && !this.watch.dueTurns.length;
    if (precedesProbes || compensate(sweep, this.onDemand) === sweep) return [plain];

    const careful = { ...compensate(sweep, this.all), occasion: "while increments are small" };
    const choice = statement(
      { kind: "if", isSeldom: true },
      sweep.site,
      [this.isAwake],
      [[careful], [plain]],
    );
    const probes = this.probes.get(sweep) ?? [];
    if (!probes.length) return [choice];
    // In a batch the host's count of steps stands still, so a probe falls in the first, whose gate is open.
    const goesBySteps = loop!.kind === "evolve" || sweep.gate !== undefined;
    return [
      ...this.watch.nowAndThen([...probes, ...this.decide(sweep.site)], this.isAwake, goesBySteps),
      choice,
    ];
  }

  private get isAwake(): Expr {
    return asBoolean(variableOf(this.awake));
  }

  private decide(site: Span): Statement[] {
    const stores = [...this.onDemand.values()].map((buffer): Store => {
      const { location, name: label, span } = buffer;
      const box = wholeBox(location, periodicAxes(this.program));
      return { buffer, value: ZERO, box, site: span, label, location };
    });
    const occasion = "when increments have grown";
    const clearing = statement({ kind: "sweep", stores, folds: [], wide: false, occasion }, site);
    const { isNeeded } = this.watch;
    return [
      statement({ kind: "if", isSeldom: true }, site, [and(this.isAwake, not(isNeeded))], [[clearing], []]),
      setting(this.awake, asNumber(isNeeded), site),
    ];
  }
}

const isLoop = ({ kind }: Statement): boolean => kind === "loop" || kind === "evolve";

function addRemainder(program: Schedule, total: Buffer): Buffer {
  const { name, fieldName, span, location, measure, points, lastingName, formerName } = total;
  return (total.remainder = addBuffer(program, {
    ...{ name: `${name} remainder`, fieldName, span, location, measure, points, wide: false },
    lastingName: lastingName && `${lastingName} remainder`,
    formerName: formerName && `${formerName} remainder`,
    isDormant: total.keepsRemainder === "onDemand",
  }));
}
