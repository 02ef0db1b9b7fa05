// What an iteration has said of itself, kept to explain its failure.
import type { Site } from "../../contract/measure.js";

const MOST_KEPT = 12;

export class StatusHistory {
  private latest: string | undefined;
  /** What an outer iteration has said. It stands before all that the inner ones say. */
  private heading = "";
  private site: Site | undefined;
  private kept: string[] = [];
  private count = 0;
  private stride = 1;

  get line(): string | undefined {
    return (
      (this.latest ? `${this.heading} ${this.latest}`.trimStart() : this.heading.slice(0, -1)) || undefined
    );
  }

  /** Empty text ends the history, as does a heading, which ends in a colon. A long history is thinned evenly. */
  add(text: string, site: Site): void {
    if (site !== this.site) this.heading = "";
    if (text.endsWith(":")) [this.heading, text] = [text, ""];
    if (!text || site !== this.site) [this.kept, this.count, this.stride] = [[], 0, 1];
    [this.site, this.latest] = [site, text || undefined];
    if (!text || this.count++ % this.stride) return;
    this.kept.push(text);
    if (this.kept.length <= MOST_KEPT) return;
    this.kept = this.kept.filter((_, index) => index % 2 === 0);
    this.stride *= 2;
  }

  describe(site: Site): string | undefined {
    if (site !== this.site || !this.latest) return undefined;
    return ["history:", ...this.kept, ...(this.kept.at(-1) === this.latest ? [] : [this.latest])].join(
      "\n  ",
    );
  }
}
