// The constants that a host program refers to by name: source excerpts and measures.
import type { Span } from "../../diagnostic.js";
import { identifier } from "../../identifier.js";
import type { Measure, Message } from "../../ir/program.js";
import { positionOf, renderLabels } from "../../render-diagnostic.js";

class Table {
  private readonly keys = new Map<string, string>();
  private readonly taken = new Set<string>();

  constructor(private readonly name: string) {}

  refer(value: unknown, stem: string): string {
    const code = JSON.stringify(value);
    if (!this.keys.has(code)) {
      let key = stem;
      for (let count = 2; this.taken.has(key); count++) key = `${stem}_${count}`;
      this.taken.add(key);
      this.keys.set(code, key);
    }
    return `${this.name}.${this.keys.get(code)}`;
  }

  get entries(): Record<string, string> {
    return Object.fromEntries([...this.keys].map(([code, key]) => [key, code]));
  }
}

export class Tables {
  readonly sites = new Table("sites");
  readonly measures = new Table("measures");
  private readonly places = new Map<string, string>();

  site(span: Span): string {
    const spans = [span, ...(span.related ?? [])];
    const place = spans.map(({ file, start, end }) => `${file.path}:${start}:${end}`).join();
    if (!this.places.has(place))
      this.places.set(
        place,
        this.sites.refer(renderLabels(spans.map((each) => ({ span: each }))), `line${positionOf(span).line}`),
      );
    return this.places.get(place)!;
  }

  measure(measure: Measure): string {
    return this.measures.refer(
      measure,
      measure.unit.label ? identifier(measure.unit.label.replace(/^1?\/|\//g, " per ")) : "pure",
    );
  }

  message(parts: Message): string {
    return `[${parts.map((part) => (typeof part === "string" ? JSON.stringify(part) : this.measure(part))).join(", ")}]`;
  }
}
