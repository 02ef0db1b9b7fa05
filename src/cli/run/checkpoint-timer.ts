// Says when a run should write a checkpoint, and when it should stop.
import type { Snapshot } from "../../runtime/checkpoint/state.js";
import type { MpiTeam } from "../../runtime/partition/mpi/team.js";
import { meet } from "../../runtime/partition/team.js";
import { Interrupted } from "../failure.js";
import { StopSignals } from "./signals.js";

export interface Checkpointing {
  requestCheckpoint(): void;
  checkpointWith(keep: (snapshot: Snapshot, isLast: boolean) => Promise<void>): void;
}

export class CheckpointTimer {
  readonly signals: StopSignals;
  private model: Checkpointing | undefined;
  private lastKept = 0;

  /** The ranks of a `team` go by its clock, so that all stop at the same step. */
  constructor(
    private readonly seconds: number,
    private readonly team?: MpiTeam,
  ) {
    this.signals = new StopSignals(team);
  }

  private get now(): number {
    return this.team?.now ?? performance.now();
  }

  start(model: Checkpointing, write: (snapshot: Snapshot, isLast: boolean) => Promise<void>): void {
    if (this.seconds === Infinity) return;
    [this.model, this.lastKept] = [model, this.now];
    model.checkpointWith(async (snapshot, isLast) => {
      await write(snapshot, isLast);
      // No rank may stop before the file is whole.
      if (this.team) meet(this.team);
      this.lastKept = this.now;
      const { signal } = this.signals;
      if (signal) throw new Interrupted(signal, snapshot.run.clock.step);
    });
  }

  look(step: number): void {
    const { signal, isUrgent } = this.signals;
    if (signal && (isUrgent || !this.model)) throw new Interrupted(signal, step);
    if (signal || this.now - this.lastKept >= 1000 * this.seconds) this.model?.requestCheckpoint();
  }
}
