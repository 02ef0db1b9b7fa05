// Guesses a branch from what it did the last time that its loops were at the same turns. A solver does much the same in every step.
import type { Control } from "../../../contract/control.js";

const MOST_REMEMBERED = 2 ** 17;
const BLIND = { least: 768, first: 3072, most: 12_288 };

/** A step, with the turn of each loop around it, outermost first. */
export interface Position {
  step: number;
  turns: number[];
}

export class Guesses {
  /** The launches to make past a guess that has nothing to go by. They are wasted if it is wrong. */
  blindReach = BLIND.first;
  /** By step, the loops around it. */
  private readonly loops: number[][] = [];
  private readonly outcomes = new Map<string, boolean>();
  /** Where the last look ahead was right up to. */
  private last: Position = { step: 0, turns: [] };

  constructor({ steps }: Control) {
    let open: number[] = [];
    for (const [at, { kind }] of steps.entries()) {
      this.loops.push(open);
      if (kind === "loop") open = [...open, at];
      if (kind === "repeat") open = open.slice(0, -1);
    }
  }

  depthAt(step: number): number {
    return this.loops[step].length;
  }

  /** The host program does not count turns, so this takes it to have come the shortest way. */
  turnsAt(step: number): number[] {
    const { last, loops } = this;
    const shared = loops[step].filter((loop) => loops[last.step].includes(loop)).length;
    return loops[step].map((_, depth) =>
      depth < shared ? last.turns[depth] + Number(depth === shared - 1 && step <= last.step) : 0,
    );
  }

  /** Undefined for one that has not been met. */
  recall(position: Position): boolean | undefined {
    const [exact, loose] = keysOf(position);
    return this.outcomes.get(exact) ?? this.outcomes.get(loose);
  }

  learn(position: Position, outcome: boolean): void {
    if (this.outcomes.size > MOST_REMEMBERED) this.outcomes.clear();
    for (const key of keysOf(position)) this.outcomes.set(key, outcome);
  }

  endAt(position: Position, wasRight: boolean): void {
    this.blindReach = wasRight ? Math.min(4 * this.blindReach, BLIND.most) : BLIND.least;
    this.last = position;
  }
}

const keysOf = ({ step, turns }: Position): string[] => [`${step} ${turns}`, `${step}, ${turns.at(-1)}`];
