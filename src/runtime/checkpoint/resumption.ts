// What a host program needs in order to stop between two turns of a loop, and to start again there.

export class Resumption {
  /** A checkpoint is wanted at the next chance. */
  isDue = false;
  /** The loop that a resumed program is on its way to. It runs no statement until it is there. */
  sought: number | undefined;
  /** Writes a checkpoint. `isLast` marks the end of the model's last `evolve`. */
  write: ((loop: number, isLast: boolean) => Promise<void>) | undefined;

  /** The device may have gone on beyond the program. */
  constructor(private readonly isInStep: () => boolean) {}

  get isSeeking(): boolean {
    return this.sought !== undefined;
  }

  seeks(first: number, last: number): boolean {
    return first <= this.sought! && this.sought! <= last;
  }

  arrive(): void {
    this.sought = undefined;
  }

  async keep(loop: number, isLast = false): Promise<void> {
    if (!this.isInStep()) return;
    await this.write?.(loop, isLast);
    this.isDue = false;
  }
}
