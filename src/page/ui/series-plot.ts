// One report against time, or else against the step or the turn of its loop.
import uPlot from "uplot";
import { formatNumber, labelWithUnit } from "../../contract/format.js";
import type { Report } from "../../runtime/frames/observer.js";
import { make, setText } from "./dom.js";

const HEIGHT = 136;
const FONT = "11px system-ui, sans-serif";
const AXIS = {
  font: FONT,
  stroke: "#5d6877",
  grid: { stroke: "#eceff3", width: 1 },
  ticks: { show: false },
  gap: 3,
};

/** uPlot is given numbers near 1, as it finds no ticks for 1e21, and its own logarithmic scale hangs on 1e-50. */
interface Plotted {
  numbers: (number | null)[];
  valueAt(number: number): number;
}

function linear(values: number[]): Plotted {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const unit = 10 ** Math.floor(Math.log10(largest)) || 1;
  return { numbers: values.map((value) => value / unit), valueAt: (number) => number * unit };
}

function logarithmic(values: number[]): Plotted {
  return {
    numbers: values.map((value) => (value > 0 ? Math.log10(value) : null)),
    valueAt: (number) => 10 ** number,
  };
}

export class SeriesPlot {
  private readonly values: number[] = [];
  /** The choices for the horizontal axis, best first. Each is dropped once it fails to rise. */
  private axes: { label: string; of(report: Report): number; places: number[] }[] = [];
  private readonly log = make("input", { type: "checkbox", onchange: () => this.draw() });
  private plotted: Plotted[] = [];
  private drawn: { plot: uPlot; label: string } | undefined;

  constructor(private readonly row: HTMLElement) {
    row.querySelector("output")!.before(make("label", {}, this.log, "log"));
  }

  add(report: Report): void {
    if (!this.values.length) {
      this.axes = [
        {
          label: labelWithUnit("t", report.timeUnit.label),
          of: (each) => each.time / each.timeUnit.factor,
          places: [],
        },
        { label: "step", of: (each) => each.step, places: [] },
        { label: "turn", of: () => this.values.length, places: [] },
      ];
    }
    this.values.push(report.value);
    for (const axis of this.axes) axis.places.push(axis.of(report));
    this.axes = this.axes.filter(({ places }) => !(places.at(-1)! <= places.at(-2)!));
  }

  draw(): void {
    const [{ label, places }] = this.axes;
    const width = this.row.clientWidth - 2;
    this.plotted = [linear(places), this.log.checked ? logarithmic(this.values) : linear(this.values)];
    const data = this.plotted.map(({ numbers }) => numbers) as uPlot.AlignedData;
    if (this.drawn?.label === label && this.drawn.plot.width === width) return this.drawn.plot.setData(data);

    this.destroy();
    const pointed = make("span", { className: "pointed" });
    const readOff = ({ cursor: { idx } }: uPlot): void =>
      setText(
        pointed,
        typeof idx === "number"
          ? `${formatNumber(this.values[idx])} at ${label} = ${formatNumber(places[idx])}`
          : "",
      );
    const options = optionsFor(label, width, (axis, tick) => formatNumber(this.plotted[axis].valueAt(tick)));
    this.drawn = { label, plot: new uPlot({ ...options, hooks: { setCursor: [readOff] } }, data, this.row) };
    this.drawn.plot.root.append(pointed);
  }

  destroy(): void {
    this.drawn?.plot.destroy();
  }
}

function optionsFor(
  label: string,
  width: number,
  textOf: (axis: number, tick: number) => string,
): uPlot.Options {
  const values = (_: uPlot, ticks: number[], axis: number): string[] =>
    ticks.map((tick) => textOf(axis, tick));
  return {
    width,
    height: HEIGHT,
    padding: [10, 16, 0, 0],
    legend: { show: false },
    cursor: { y: false },
    scales: {
      x: { time: false },
      y: { range: (_, min, max) => paddedRange(min, max) },
    },
    axes: [
      { ...AXIS, values, label, labelFont: FONT, labelSize: 16, size: 18, space: 60 },
      { ...AXIS, values, size: 64, space: 22 },
    ],
    series: [{}, { stroke: "#2a5d9f", width: 1.5, points: { size: 4, fill: "#2a5d9f" } }],
  };
}

/** A series that is constant to the digits shown must not be spread over the whole height. */
function paddedRange(min: number, max: number): uPlot.Range.MinMax {
  const padding = Math.max(0.06 * (max - min), 2e-5 * Math.max(-min, max)) || 1;
  return [min - padding, max + padding];
}
