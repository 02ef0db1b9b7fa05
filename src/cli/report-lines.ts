// Reports in the terminal. A fast time series is thinned there; its CSV file has every row.
import { withUnit } from "../contract/format.js";
import type { Report } from "../runtime/frames/observer.js";

const UNTHINNED_ROWS = 200;
const THINNED_ROW_MS = 500;

const describe = ({ name, value, unit }: Report): string => `${name} = ${withUnit(value, unit)}`;

export class ReportLines {
  private row: Report[] = [];
  private rows = 0;
  private lastShown = 0;
  private readonly latest = new Map<string, Report>();

  constructor(
    private readonly showRow: (line: string) => void,
    readonly showResult: (line: string) => void,
  ) {}

  add(report: Report): void {
    if (!report.series || this.row.some(({ name, step }) => name === report.name || step !== report.step))
      this.flush();
    if (report.series) {
      this.row.push(report);
      this.latest.set(report.name, report);
    } else {
      this.latest.delete(report.name);
      this.showResult(describe(report));
    }
  }

  /** One from before the checkpoint that the run resumes from. */
  recall(report: Report): void {
    if (report.series) this.latest.set(report.name, report);
    else this.showResult(describe(report));
  }

  flush(): void {
    const { row } = this;
    if (!row.length) return;
    this.row = [];
    if (++this.rows > UNTHINNED_ROWS && performance.now() - this.lastShown < THINNED_ROW_MS) return;
    this.lastShown = performance.now();
    const { step, time, timeUnit } = row[0];
    const moment = step ? [`step ${step}`, `t = ${withUnit(time / timeUnit.factor, timeUnit.label)}`] : [];
    this.showRow([...moment, ...row.map(describe)].join("  "));
  }

  /** The last value of each time series is a result too. */
  finish(): void {
    this.flush();
    for (const report of this.latest.values()) this.showResult(describe(report));
  }
}
