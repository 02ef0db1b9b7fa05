// The last value of each report, with a plot of any that is made again and again.
import { withUnit } from "../../contract/format.js";
import type { Report } from "../../runtime/frames/observer.js";
import { byId, make, setText } from "./dom.js";
import { SeriesPlot } from "./series-plot.js";

const REDRAW_MS = 150;

interface Row {
  value: HTMLElement;
  element: HTMLElement;
  plot?: SeriesPlot;
}

export class ReportPanel {
  private readonly rows = new Map<string, Row>();
  private readonly changed = new Map<Row, Report>();
  private timer: number | undefined;

  constructor() {
    new ResizeObserver(() => this.rows.forEach(({ plot }) => plot?.draw())).observe(byId("reports"));
  }

  clear(): void {
    for (const { plot } of this.rows.values()) plot?.destroy();
    this.rows.clear();
    this.changed.clear();
    byId("reports").replaceChildren();
    byId("reports-section").hidden = true;
  }

  /** While `moreFollow`, it shows them a little later, many at once. */
  add(reports: Report[], moreFollow: boolean): void {
    for (const report of reports) {
      const row = this.rows.get(report.name) ?? this.addRow(report.name);
      if (report.series) (row.plot ??= new SeriesPlot(row.element)).add(report);
      this.changed.set(row, report);
    }
    if (moreFollow) this.timer ??= window.setTimeout(() => this.draw(), REDRAW_MS);
    else this.draw();
  }

  private addRow(name: string): Row {
    const value = make("output", { ariaLabel: name, ariaLive: "off" });
    const element = make(
      "div",
      { className: "report" },
      make("div", { className: "line" }, make("span", {}, name), value),
    );
    byId("reports").append(element);
    byId("reports-section").hidden = false;
    return this.rows.set(name, { value, element }).get(name)!;
  }

  private draw(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const [row, { value, unit }] of this.changed) {
      setText(row.value, withUnit(value, unit));
      row.plot?.draw();
    }
    this.changed.clear();
  }
}
