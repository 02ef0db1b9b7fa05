// Moves halos between ranks. However many buffers and regions there are, each neighbour gets one message.
import type { Depth, Halo } from "../../contract/halo-planner.js";
import type { Plan } from "../../contract/plan.js";
import { lowPart } from "../backends/gpu/storage/packing.js";
import { pointsIn, type Values } from "../support/arrays.js";
import { freshBytes, Packing, viewOf, type PartDevice, type Piece, type Region } from "./part-device.js";
import type { Team } from "./team.js";

type Cargo = Halo<number>;

/** Both ends list the regions of a route in the same order, each in its own indices. */
export interface Route<Of = Region> {
  rank: number;
  regions: Of[];
}

export interface Routes<Of = Region> {
  sent: Route<Of>[];
  received: Route<Of>[];
}

/** `halos` go out from their owners. What particles have scattered, the `shares`, go to every holder of their points. */
export type Direction = "halos" | "shares";

/** It answers in the device's indices. */
export interface Router {
  routes(level: number, depth: Depth, direction: Direction): Routes;
}

interface Load {
  pieces: Piece[];
  bytes: number;
  table: Float64Array;
  /** The same pieces, in lists that do not overlap. */
  rounds: Piece[][];
}

/** Depths that follow the data could otherwise fill the memory with lists. */
const MOST_REMEMBERED = 1024;

/** Shorter messages go at once, or cost less than waking a thread. */
const MOST_BYTES_UNTENDED = 2 ** 16;

export class Exchange {
  private readonly known = new Map<string, [sent: Load, received: Load]>();
  private readonly memory = [0, 0, 0].map(freshBytes);
  private arriving: Load | undefined;
  private isIdle = false;

  /** It serves as long as the device and the routes do. */
  constructor(
    private readonly team: Team,
    private readonly plan: Plan,
    private readonly device: PartDevice,
    private readonly router: Router,
  ) {}

  /** Work that needs none of it can go on until `end`. */
  async begin(level: number, cargo: Cargo[], direction: Direction = "halos"): Promise<void> {
    const [sent, received] = this.loadsOf(level, cargo, direction);
    this.arriving = received;
    // On a level that every rank holds whole, the device need not even be waited for.
    this.isIdle = !sent.bytes && !received.bytes;
    if (this.isIdle) return;
    const [outgoing, incoming] = [this.room(0, sent), this.room(1, received)];
    await this.device.pack(sent.pieces, outgoing);
    this.team.post({ table: sent.table, bytes: outgoing }, { table: received.table, bytes: incoming });
  }

  /** For a rank that has work to do before `end`. */
  keepMoving(): void {
    if (this.arriving!.bytes > MOST_BYTES_UNTENDED) this.team.tend();
  }

  end(): void {
    if (this.isIdle) return;
    this.team.wait();
    this.device.unpack(this.arriving!.pieces, this.memory[1]);
  }

  /** Joins what each rank's particles have scattered around its own points to the points' owners, in the order of the ranks. */
  async joinShares(cargo: Cargo[], maxima: number[]): Promise<void> {
    const { device, plan } = this;
    await this.begin(0, cargo, "shares");
    if (this.isIdle) return;
    this.team.wait();
    const [theirs, mine] = [this.memory[1], this.room(2, this.arriving!)];
    for (const round of this.arriving!.rounds) {
      await device.pack(round, mine);
      for (const { buffer, shape, offset } of round) {
        const { wide } = plan.buffers[buffer];
        const [into, from] = [mine, theirs].map((bytes) =>
          viewOf(bytes, offset, pointsIn(shape), wide, device.keepsPairs),
        );
        const [plain, inPairs] = maxima.includes(buffer) ? [keepLarger, keepLargerPairs] : [add, addPairs];
        (wide && device.keepsPairs ? inPairs : plain)(into, from);
      }
      device.unpack(round, mine);
    }
  }

  private room(which: number, { bytes }: Load): Uint8Array {
    if (this.memory[which].length < bytes) this.memory[which] = freshBytes(bytes);
    return this.memory[which];
  }

  private loadsOf(level: number, cargo: Cargo[], direction: Direction): [Load, Load] {
    const key = `${direction}${level};${cargo}`;
    let loads = this.known.get(key);
    if (!loads) {
      const routes = cargo.map(([, depth]) => this.router.routes(level, depth, direction));
      const [sent, received] = (["sent", "received"] as const).map((end) =>
        this.loadOf(
          level,
          routes.map((each, at) => [cargo[at][0], each[end]]),
        ),
      );
      if (this.known.size === MOST_REMEMBERED) this.known.clear();
      this.known.set(key, (loads = [sent, received]));
    }
    return loads;
  }

  private loadOf(level: number, routes: [buffer: number, routes: Route[]][]): Load {
    const ranks = [...new Set(routes.flatMap(([, each]) => each.map(({ rank }) => rank)))].sort(
      (a, b) => a - b,
    );
    const packing = new Packing(this.plan);
    const rounds: Piece[][] = [];
    const table = ranks.flatMap((rank) => {
      const [start, firstRound] = [packing.bytes, rounds.length];
      for (const [buffer, each] of routes)
        for (const [at, region] of (each.find((route) => route.rank === rank)?.regions ?? []).entries())
          (rounds[firstRound + at] ??= []).push(packing.add(buffer, level, region));
      return [rank, start, packing.bytes - start];
    });
    return { pieces: packing.pieces, bytes: packing.bytes, table: Float64Array.from(table), rounds };
  }
}

function add(into: Values, from: Values): void {
  for (let at = 0; at < into.length; at++) into[at] += from[at];
}

function keepLarger(into: Values, from: Values): void {
  for (let at = 0; at < into.length; at++) if (from[at] > into[at]) into[at] = from[at];
}

function keepLargerPairs(into: Values, from: Values): void {
  for (let at = 0; at < into.length; at += 2)
    if ((from[at] - into[at] || from[at + 1] - into[at + 1]) > 0) into.set(from.subarray(at, at + 2), at);
}

function addPairs(into: Values, from: Values): void {
  for (let at = 0; at < into.length; at += 2) {
    const sum = into[at] + from[at] + (into[at + 1] + from[at + 1]);
    into[at] = sum;
    into[at + 1] = lowPart(sum);
  }
}
