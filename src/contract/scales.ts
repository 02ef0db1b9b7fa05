// Picks a power of two for each base unit, so that the model's numbers are near 1 in the kernels.
// Powers of two change no digit, and even ones survive a square root.
import type { Magnitude } from "./definition.js";
import type { Dimensions, Measure } from "./measure.js";

export const BASE_UNITS = ["kg", "m", "s", "K", "mol", "A"] as const;
export type Units = Record<(typeof BASE_UNITS)[number], number>;

/** Fields are squared and summed, so they may stray a quarter as many binary orders as coefficients. */
const COEFFICIENT_WEIGHT = 1 / 16;
const SWEEPS = 400;

export class Scales {
  /** The size of each SI base unit in the kernels' units. */
  readonly units: Units;
  private readonly exponents: number[];

  /** A resumed run takes the units that it had. */
  constructor(from: Magnitude[] | Units) {
    const exponents = Array.isArray(from)
      ? fitExponents(from)
      : BASE_UNITS.map((name) => Math.log2(from[name]));
    this.exponents = exponents.map((exponent) => 2 * Math.round(exponent / 2));
    this.units = Object.fromEntries(
      BASE_UNITS.map((name, base) => [name, 2 ** this.exponents[base]]),
    ) as Units;
  }

  /** Multiplies a value in SI to give it in the kernels' units. */
  factor(dimensions: Dimensions): number {
    return 2 ** dot(dimensions, this.exponents);
  }

  /** From the kernels' units to the unit that the user asked for. */
  show(value: number, { dimensions, unit }: Measure): number {
    return value / this.factor(dimensions) / unit.factor;
  }
}

const dot = (a: number[], b: number[]): number =>
  a.reduce((total, each, index) => total + each * b[index], 0);

/** Weighted least squares on the logarithms, by Gauss-Seidel, which leaves a free unit at 1. */
function fitExponents(magnitudes: Magnitude[]): number[] {
  const rows = magnitudes
    .map(({ value, dimensions, stored }) => ({
      log: Math.log2(Math.abs(value)),
      dimensions,
      weight: stored ? 1 : COEFFICIENT_WEIGHT,
    }))
    .filter((row) => Number.isFinite(row.log));
  const total = (term: (row: (typeof rows)[number]) => number): number =>
    rows.reduce((sum, row) => sum + row.weight * term(row), 0);
  const matrix = BASE_UNITS.map((_, i) =>
    BASE_UNITS.map((__, j) => total(({ dimensions }) => dimensions[i] * dimensions[j])),
  );
  const wanted = BASE_UNITS.map((_, i) => total(({ dimensions, log }) => -dimensions[i] * log));
  const exponents = BASE_UNITS.map(() => 0);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const [base, row] of matrix.entries()) {
      if (row[base]) exponents[base] += (wanted[base] - dot(row, exponents)) / row[base];
    }
  }
  return exponents;
}
