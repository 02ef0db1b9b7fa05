// The ranks of a run, joined by MPI.
import { GeocError } from "../../error.js";
import type { Messages, Team } from "../team.js";
import type { Launch } from "./launch.js";
import { loadMpi, MPI_HINT, type Mpi } from "./library.js";
import { RankFailure } from "./rank-failure.js";
import { NOTICE_BYTES } from "./shim.js";

/** JSON spells a character in six bytes at most. */
const LONGEST_TEXT = NOTICE_BYTES / 8;

export class MpiTeam implements Team {
  readonly rank: number;
  readonly size: number;
  readonly localRank: number;
  readonly localSize: number;
  now = 0;
  /** Each `join` also finds the largest `vote` of any rank, at no further cost. */
  vote = 0;
  outcome = 0;
  /** What this rank has sent. */
  readonly traffic = { messages: 0, bytes: 0, exchanges: 0, reductions: 0 };
  /** MPI writes to these after the call that names them has returned, so they must outlive it. */
  private terms = new Float64Array(new ArrayBuffer(1024));
  private readonly held: unknown[] = [];

  static async open(launch: Launch): Promise<MpiTeam> {
    const team = new MpiTeam(await loadMpi());
    if (team.size === (launch.size ?? team.size) && team.rank === launch.rank) return team;
    throw new GeocError(
      "usage",
      `${launch.size ?? "several"} processes were started, but MPI has not joined them`,
      undefined,
      "`mpicc` and the launcher must belong to one MPI; under Slurm, try `srun --mpi=pmix`",
      MPI_HINT.apart,
    );
  }

  private constructor(private readonly mpi: Mpi) {
    const place = new Int32Array(4);
    mpi.start(place);
    [this.rank, this.size, this.localRank, this.localSize] = place;
  }

  join(values: Float64Array | number[], isMaximum: (index: number) => boolean): void {
    const count = values.length + 2;
    if (this.terms.length < 2 * count) this.terms = new Float64Array(2 * count);
    const { terms } = this;
    [terms[0], terms[1], terms[2], terms[3]] = [performance.now(), 1, this.vote, 1];
    for (let at = 0; at < values.length; at++) {
      terms[4 + 2 * at] = values[at];
      terms[5 + 2 * at] = Number(isMaximum(at));
    }
    this.traffic.reductions++;
    this.check(this.mpi.join(terms, count));
    [this.now, this.outcome] = [terms[0], terms[2]];
    for (let at = 0; at < values.length; at++) values[at] = terms[4 + 2 * at];
  }

  trade(given: Float64Array): Float64Array {
    const taken = new Float64Array(new ArrayBuffer(8 * this.size));
    this.held.push(given, taken);
    this.check(this.mpi.trade(given, taken));
    return taken;
  }

  post(sent: Messages | undefined, received: Messages | undefined): void {
    const { mpi, traffic } = this;
    this.held.push(sent, received);
    if (received) mpi.post(received.table, received.table.length / 3, received.bytes, 0);
    if (!sent) return;
    mpi.post(sent.table, sent.table.length / 3, sent.bytes, 1);
    traffic.exchanges++;
    traffic.messages += sent.table.length / 3;
    for (let at = 2; at < sent.table.length; at += 3) traffic.bytes += sent.table[at];
  }

  tend(): void {
    this.mpi.tend();
  }

  wait(): void {
    this.check(this.mpi.wait());
  }

  awaitFailure(): never {
    const bytes = Buffer.alloc(NOTICE_BYTES);
    this.mpi.takeNotice(bytes);
    const { code, text } = JSON.parse(bytes.toString("utf8", 0, bytes.indexOf(0)));
    throw new RankFailure(code, text);
  }

  /** Rank 0 tells all the others, and any other tells rank 0. No call but `awaitFailure` may follow. */
  announceFailure(code: number, text: string): void {
    const { rank, size } = this;
    const bytes = Buffer.from(JSON.stringify({ code, text: text.slice(0, LONGEST_TEXT) }));
    this.mpi.notify(rank ? 0 : 1, rank ? 1 : size, bytes, bytes.length);
  }

  /** Returns once every rank has come this far. */
  close(): void {
    this.join([], () => true);
    this.mpi.finish();
  }

  private check(isNoticed: number): void {
    if (isNoticed) this.awaitFailure();
    this.held.length = 0;
  }
}
