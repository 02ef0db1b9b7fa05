import { describe, expect, it } from "vitest";
import { formatNumber } from "../../src/contract/format.js";
import type { FrameAxis } from "../../src/runtime/frames/observer.js";
import { planesOf } from "../../src/runtime/output/picture/plane.js";
import { makeRuler } from "../../src/runtime/output/picture/ruler.js";
import { ScaleChooser } from "../../src/runtime/output/picture/value-scale.js";
import { field, grid, stretched, type Formula } from "./fixtures.js";

const { exp, hypot, sin, tanh, PI } = Math;

describe("the scale of a picture", () => {
  const gaussian =
    (sharpness: number): Formula =>
    (x, y) =>
      exp(-sharpness * hypot(x - 0.5, y - 0.5) ** 2);
  const disc =
    (inside: number, outside: number): Formula =>
    (x, y) =>
      hypot(x - 0.5, y - 0.5) < 0.2 ? inside : outside;
  const fraction: Formula = (x, y) => 1 / (1 + exp((hypot(x - 0.5, y - 0.5) - 0.2) / 0.012));
  const exponential =
    (decades: number): Formula =>
    (_, y) =>
      3 * 10 ** (decades * y);

  const even = grid(64, 64);
  const refinedAtWalls = even.map((axis) =>
    stretched(axis, (at) => 0.5 + tanh(5 * at - 2.5) / tanh(2.5) / 2),
  );

  /** The scale of each frame of one field. */
  function scalesOf(axes: FrameAxis[], formulas: Formula[], options?: Parameters<typeof field>[3]): string {
    const scales = new ScaleChooser();
    return formulas
      .map((formula) => field("f", axes, formula, options))
      .map((values) => scales.choose(values, planesOf(axes, values)))
      .map(({ log, signed }) => (log ? "log" : signed ? "signed" : "linear"))
      .join(" ");
  }

  it.each<[string, string, Formula]>([
    ["log", "a stiff inclusion", disc(1e24, 1e21)],
    ["log", "a weak inclusion", disc(0.01, 1)],
    ["log", "an exponential viscosity", (_, y) => exp(6.9 * y)],
    ["log", "an Arrhenius viscosity", (x, y) => exp(30 / (2 - y + 0.1 * sin(6 * x)))],
    ["log", "a wave in the exponent", (x) => 10 ** (3 * sin(2 * PI * x))],
    ["log", "a small weak plume in a stiff mantle", (x, y) => 1e21 * exp(-9 * gaussian(90)(x, y, 0))],
    ["log", "a viscosity between cut-offs", (_, y) => Math.min(1e24, Math.max(1e19, 10 ** (14 + 14 * y)))],
    ["log", "three materials", (x, y) => (y > 0.9 ? 1e18 : disc(1e21, 1e23)(x, y, 0))],
    ["log", "the strain rate of a shear band", (x, y) => 1e-15 * (1 + x + 300 * exp(-400 * (x - y) ** 2))],
    ["log", "a patchy permeability", (x, y) => 1e-15 * exp(3 * sin(9 * x + 4 * y) + 2 * sin(13 * y - 5 * x))],
    ["linear", "the volume fraction of a body", fraction],
    ["linear", "the volume fraction around it", (x, y) => 1 - fraction(x, y, 0)],
    ["linear", "a volume fraction kept above zero", (x, y) => Math.max(1e-6, fraction(x, y, 0))],
    ["linear", "a temperature with a cold wall", (_, y) => 1300 * tanh(8 * y)],
    ["linear", "a front that diffuses from a wall", (x) => 900 * exp(-3 * x - 12 * x * x)],
    ["linear", "two densities", disc(3300, 3200)],
    ["linear", "a broad Gaussian", gaussian(20)],
    ["linear", "a Gaussian of 17 decades", gaussian(80)],
    ["linear", "a Gaussian that underflows", gaussian(900)],
    ["linear", "a mode that nears zero in the corners", (x, y) => sin(PI * x) * sin(PI * y)],
    ["linear", "a slight undershoot", (x) => x - 0.02],
    ["signed", "a pressure", (x) => sin(6 * x)],
  ])("is %s for %s, on even and stretched axes", (expected, _, formula) => {
    expect([scalesOf(even, [formula]), scalesOf(refinedAtWalls, [formula])]).toEqual([expected, expected]);
  });

  it("pays no heed to the unit", () => {
    expect(scalesOf(even, [gaussian(80)], { unit: "Pa s" })).toBe("linear");
  });

  it("is linear for a vector", () => {
    const V = field("V", even, { x: exponential(4) }, { kind: "vector" });
    expect(new ScaleChooser().choose(V, planesOf(even, V)).log).toBe(false);
  });

  it.each([[[200]], [[64, 64]], [[24, 24, 24]]])(
    "is linear at every age of a Gaussian on %j cells",
    (cells) => {
      for (const sharpness of [400, 100, 50, 30, 20, 15, 10, 5]) {
        const bell: Formula = (...at) =>
          1000 * exp(-sharpness * hypot(...at.slice(0, cells.length).map((x) => x - 0.5)) ** 2);
        expect(scalesOf(grid(...cells), [bell], { wide: true }), `sharpness ${sharpness}`).toBe("linear");
      }
    },
  );

  it.each<[string, Formula[], string]>([
    [
      "turns logarithmic once as a contrast grows and wavers",
      [() => 0, ...[1, 4, 1.5, 4].map(exponential)],
      "linear linear log log log",
    ],
    ["is linear while there is less than a decade to label", [4, 0.5, 2].map(exponential), "log linear log"],
    ["stays linear after a tail", [gaussian(80), exponential(4)], "linear linear"],
    ["stays linear after a zero", [exponential(4), disc(1, 0), exponential(4)], "log linear linear"],
  ])("%s", (_, frames, expected) => expect(scalesOf(even, frames)).toBe(expected));
});

it.each([
  ["vector", { x: () => 3, y: () => -4 }, 5],
  ["symmetric", { xx: () => 3, yy: () => -3, xy: () => 4 }, 5],
  ["tensor", { xy: () => 6, yx: () => -6 }, 6],
] as const)("shows the size of a %s", (kind, formulas, size) => {
  expect(planesOf(grid(1, 1), field("A", grid(1, 1), formulas, { kind }))[0].values[0]).toBe(size);
});

it.each([
  [0, 1, false, "K", "f [K]", "0.0 0.5 1.0"],
  [-2e-15, 2e-15, false, "1/s", "f [10⁻¹⁵ /s]", "−2 0 2"],
  [0, 2e24, false, "", "f [×10²⁴]", "0 1 2"],
  [1000, 1000.002, false, "kg/m^3", "f [kg/m³]", "1000.000 1000.001 1000.002"],
  [Math.fround(1e21), Math.fround(1e23), true, "Pa s", "f [Pa s]", "10²¹ 10²² 10²³"],
  [2.5e24, 2.5e24, false, "", "f", "2.5×10²⁴"],
])("labels the range %d to %d", (min, max, log, unit, label, texts) => {
  const ruler = makeRuler("f", unit, { min, max, log }, 2);
  expect(ruler.label).toBe(label);
  expect(ruler.ticks.flatMap(({ text }) => text || []).join(" ")).toBe(texts);
});

it.each([
  [0.1 + 0.2, "0.3"],
  [-0, "0"],
  [1234.5678, "1234.57"],
  [999999.9, "1e6"],
  [0.00012, "0.00012"],
  [-2.5e-15, "-2.5e-15"],
  [NaN, "NaN"],
])("formats %d as %s", (value, text) => expect(formatNumber(value)).toBe(text));
