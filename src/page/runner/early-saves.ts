// Lets a value that only a `save` works out follow the run, by entering its `every` ahead of time.
import type { Clock } from "../../runtime/run/clock.js";
import type { Contents } from "../payload.js";

export class EarlySaves {
  private isAsked = false;
  /** The reports of blocks that were entered early, which `geoc run` would not make. */
  private readonly extra = new Set<string>();

  /** The sites of the blocks that were entered early since `forget`. */
  private readonly entered = new Set<string>();

  constructor(
    clock: Clock,
    private readonly blocks: Contents["outputBlocks"],
  ) {
    const reportsAt = new Map(blocks.map(({ site, reports }) => [site, reports]));
    for (const test of ["passed", "counted"] as const) {
      const isDue = clock[test].bind(clock);
      clock[test] = (interval, site) => {
        const [reports, due] = [reportsAt.get(site), isDue(interval, site)];
        const isEarly = !due && Boolean(reports) && (this.isAsked || clock.timeLeft <= 0);
        for (const name of reports ?? []) this.extra[isEarly ? "add" : "delete"](name);
        if (isEarly) this.entered.add(site);
        return due || isEarly;
      };
    }
  }

  async during<Result>(step: () => Promise<Result>): Promise<Result> {
    this.isAsked = true;
    return step().finally(() => (this.isAsked = false));
  }

  /** Call it once the saves so far are known to have gone well. */
  forget(): void {
    this.entered.clear();
  }

  /** Whether an error points into a block that was entered early. */
  mayHaveCaused(error: string): boolean {
    return this.blocks.some(
      ({ site, within }) => this.entered.has(site) && within.some((each) => error.includes(each)),
    );
  }

  /** Called once for each report. */
  isExtra(name: string): boolean {
    return this.extra.delete(name);
  }
}
