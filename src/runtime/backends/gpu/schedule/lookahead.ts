// Records the host's scalar arithmetic on tapes, which run between the launches.
import { roundUp } from "../../../../contract/math.js";
import type { Lookahead as Promised, Operation, Outcome } from "../../lookahead.js";
import type { Companion } from "../batch.js";
import { BufferUsage } from "../flags.js";
import { WORD } from "../storage/layout.js";
import type { Resources } from "../resources.js";
import { DEPTH_SHIFT, FIRST_REGISTER, OPCODES, TAPE, TAPE_LENGTH, tapeShader } from "../wgsl/tape.js";

/** No step is begun with more than half in use, which leaves room for any. */
export const REGISTERS = 2 ** 15;
const TAPE_WORDS = 4 * TAPE_LENGTH;
const ALL_TAPES_WORDS = 2 ** 16;

/** What a look ahead asks of its model. */
export interface Host {
  cut(): void;
  launch(kernel: number, uniforms: number[], level: number, registers?: (number | undefined)[]): void;
  takeBack(kernel: number, level: number): void;
  finish(registers: GPUBuffer, count: number): Promise<Omit<Outcome, "rightGuesses" | "launches">>;
}

export class Lookahead implements Promised, Companion {
  private readonly words = new Uint32Array(ALL_TAPES_WORDS + TAPE_WORDS);
  private readonly tapes: GPUBuffer;
  private readonly registers: GPUBuffer;
  private readonly bindings: GPUBindGroup;
  /** By register, the round in which its tape computes it. */
  private readonly depths = new Uint16Array(REGISTERS);
  private readonly bits = new DataView(new ArrayBuffer(8));
  /** Where each tape of this submission begins. */
  private starts: number[] = [];
  private used = 0;
  private count = FIRST_REGISTER;
  /** The kernel and the level of each launch. */
  private launches: number[] = [];
  /** The launches before the last tape. */
  private seen = 0;
  private guesses: { register: number; launches: number }[] = [];
  private workBefore = 0;

  constructor(
    private readonly resources: Resources,
    private readonly host: Host,
    private readonly mostWork: number,
  ) {
    this.tapes = resources.createStorage("tapes", this.words.length, BufferUsage.UNIFORM);
    this.registers = resources.createStorage("registers", 2 * REGISTERS);
    const launch = { buffer: this.tapes, size: TAPE_WORDS * WORD };
    this.bindings = resources.bind({ launch, scratch: this.registers, heaps: [resources.batch.ring.buffer] });
  }

  get hasRoom(): boolean {
    return this.count < REGISTERS / 2 && this.resources.batch.allWork - this.workBefore < this.mostWork;
  }

  begin(): this {
    [this.count, this.launches, this.guesses, this.workBefore] = [
      FIRST_REGISTER,
      [],
      [],
      this.resources.batch.allWork,
    ];
    this.resources.batch.companion = this;
    return this;
  }

  constant(value: number): number {
    this.bits.setFloat64(0, value);
    return this.record(OPCODES.constant, [], this.bits.getUint32(4), this.bits.getUint32(0));
  }

  slot(slot: number): number {
    if (this.seen < this.launches.length) this.startTape();
    return this.record(OPCODES.slot, [], slot);
  }

  compute(operation: Operation, operands: number[]): number {
    return this.record(OPCODES[operation], operands);
  }

  guess(register: number, truth: boolean): void {
    this.makeRoom(1);
    this.host.cut();
    const own = this.record(OPCODES.expect, [register], Number(truth), this.resources.batch.next);
    this.guesses.push({ register: own, launches: this.launches.length / 2 });
  }

  launch(kernel: number, uniforms: number[], level: number, registers?: (number | undefined)[]): void {
    this.host.launch(kernel, uniforms, level, registers);
    this.launches.push(kernel, level);
  }

  /** The register of what the nearest single leaves of another. */
  lowPart(register: number): number {
    const high = this.compute("single", [register]);
    const isFinite = this.compute("lt", [this.compute("abs", [high]), this.constant(Infinity)]);
    const rest = this.compute("add", [register, this.compute("neg", [high])]);
    return this.compute("select", [isFinite, rest, this.constant(0)]);
  }

  /** Has a register written to a word of the ring. There must be room for that ahead of its dispatch. */
  put(register: number, word: number): void {
    this.record(OPCODES.put, [register], word);
  }

  makeRoom(operations: number): void {
    if (!this.starts.length || this.used + 4 * operations > this.starts.at(-1)! + TAPE_WORDS)
      this.startTape();
  }

  /** A wrong guess in an earlier submission must empty this one too, and a uniform may need its register. */
  open(): void {
    if (!this.starts.length && this.count > FIRST_REGISTER) this.startTape();
  }

  close(ringWords: number): void {
    for (const start of this.starts) this.words[start + TAPE.to] = ringWords;
    if (this.used) this.resources.batch.write([this.tapes, 0], this.words.subarray(0, this.used));
    [this.starts, this.used] = [[], 0];
  }

  async end(): Promise<Outcome> {
    const finishing = this.host.finish(this.registers, this.count);
    this.resources.batch.companion = undefined;
    const result = await finishing;
    const wrong = this.count > FIRST_REGISTER ? new Uint32Array(result.registers.buffer)[0] : 0;
    const failed = this.guesses.findIndex(({ register }) => register === wrong);
    const launches = failed < 0 ? this.launches.length / 2 : this.guesses[failed].launches;
    for (let at = this.launches.length - 2; at >= 2 * launches; at -= 2)
      this.host.takeBack(this.launches[at], this.launches[at + 1]);
    return { ...result, launches, rightGuesses: failed < 0 ? this.guesses.length : failed };
  }

  private startTape(): void {
    const { batch, pipelines } = this.resources;
    if (this.used >= ALL_TAPES_WORDS - batch.alignment) batch.submit();
    const start = roundUp(this.used, batch.alignment);
    this.words.fill(0, start, (this.used = start + TAPE.words));
    this.words[start + TAPE.firstRegister] = this.count;
    this.words[start + TAPE.from] = batch.next;
    this.starts.push(start);
    this.seen = this.launches.length;
    batch.dispatch(
      pipelines.get("tape", () => tapeShader(batch.alignment)),
      this.bindings,
      start,
      [1],
    );
  }

  /** Other words follow the operands. */
  private record(code: number, operands: number[], ...others: number[]): number {
    this.makeRoom(1);
    const { words, depths } = this;
    const start = this.starts.at(-1)!;
    const first = words[start + TAPE.firstRegister];
    const depth = operands.reduce(
      (most, each) => (each < first ? most : Math.max(most, depths[each] + 1)),
      0,
    );
    words.set([code | (depth << DEPTH_SHIFT), ...operands, ...others], this.used);
    this.used += 4;
    words[start + TAPE.operations]++;
    words[start + TAPE.rounds] = Math.max(words[start + TAPE.rounds], depth + 1);
    depths[this.count] = depth;
    return this.count++;
  }
}
