// Ctrl-C, SIGTERM and SIGHUP. The first asks the run to stop at its next checkpoint, and the second to stop now.
import type { MpiTeam } from "../../runtime/partition/mpi/team.js";
import { STOP_SIGNALS, type StopSignal } from "../failure.js";

/** A wrapper such as npm passes on a signal that the terminal has sent to both. */
const ECHO_MS = 300;
const URGENT = STOP_SIGNALS.length + 1;

export class StopSignals {
  /** The signal, counted from 1, plus `URGENT` after a second. The ranks of a team act on the largest that any has. */
  private readonly heard: { vote: number };
  private since = 0;

  constructor(private readonly team?: MpiTeam) {
    this.heard = team ?? { vote: 0 };
  }

  private readonly hear = (signal: StopSignal): void => {
    if (!this.heard.vote)
      [this.heard.vote, this.since] = [STOP_SIGNALS.indexOf(signal) + 1, performance.now()];
    // A terminal that closes hangs up more than once, and nobody is left to be impatient.
    if (this.waited < ECHO_MS || signal === "SIGHUP") return;
    this.heard.vote += URGENT;
    // A third then ends even a run that does not answer.
    this.close();
  };

  private get outcome(): number {
    return this.team?.outcome ?? this.heard.vote;
  }

  get signal(): StopSignal | undefined {
    return STOP_SIGNALS[(this.outcome % URGENT) - 1];
  }

  get isUrgent(): boolean {
    return this.outcome > URGENT;
  }

  /** Milliseconds since the first. */
  get waited(): number {
    return this.heard.vote ? performance.now() - this.since : 0;
  }

  listen(): void {
    for (const signal of STOP_SIGNALS) process.on(signal, this.hear);
  }

  close(): void {
    for (const signal of STOP_SIGNALS) process.off(signal, this.hear);
  }
}
