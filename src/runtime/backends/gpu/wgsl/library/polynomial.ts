// Turns a series or a fit into a WGSL function, with just the terms that its precision needs.
import { real, wide } from "../../../../../contract/routine.js";

export interface Polynomial {
  /** From the constant term up. */
  coefficients: number[];
  /** The largest magnitude of the argument. */
  radius: number;
}

export function series(radius: number, coefficient: (power: number) => number): Polynomial {
  return { radius, coefficients: Array.from({ length: 24 }, (_, power) => coefficient(power)) };
}

export function factorial(n: number): number {
  return n < 2 ? 1 : n * factorial(n - 1);
}

/** Interpolates `f` at the Chebyshev nodes of [-1, 1], which is close to the best possible fit. */
export function chebyshevFit(terms: number, f: (t: number) => number): Polynomial {
  const angles = Array.from({ length: terms }, (_, node) => (Math.PI * (node + 0.5)) / terms);
  const samples = angles.map((angle) => f(Math.cos(angle)));
  const coefficients = angles.map(() => 0);
  // The monomial coefficients of T(n - 1) and T(n). T(-1) equals T(1).
  let [previous, current] = [1, 0].map((power) => angles.map((_, k): number => (k === power ? 1 : 0)));
  for (let n = 0; n < terms; n++) {
    const projection = samples.reduce((sum, sample, node) => sum + sample * Math.cos(n * angles[node]), 0);
    const weight = ((n === 0 ? 1 : 2) * projection) / terms;
    current.forEach((value, k) => (coefficients[k] += weight * value));
    [previous, current] = [current, previous.map((value, k) => 2 * (current[k - 1] ?? 0) - value)];
  }
  return { radius: 1, coefficients };
}

export function realPolynomial(name: string, polynomial: Polynomial): string {
  const terms = polynomial.coefficients.slice(0, termsAbove(2 ** -27, polynomial));
  return [`fn ${name}(x: f32) -> f32 {`, ...realHorner("sum", "x", terms), "  return sum;", "}"].join("\n");
}

/** Small terms are summed in f32, where they cost a thirtieth as much code. */
export function widePolynomial(name: string, polynomial: Polynomial): string {
  const terms = polynomial.coefficients.slice(0, termsAbove(2 ** -49, polynomial));
  const large = terms.splice(0, termsAbove(2 ** -23, polynomial)).reverse();
  return [
    `fn ${name}(x: vec2f) -> vec2f {`,
    ...realHorner("tail", "x.x", terms),
    "  var sum = vec2f(tail, 0.0);",
    ...large.map((term) => `  sum = wide_horner_step(sum, x, ${wide(term)});`),
    "  return sum;",
    "}",
  ].join("\n");
}

function termsAbove(fraction: number, { coefficients, radius }: Polynomial): number {
  const threshold = fraction * Math.abs(coefficients[0]);
  return 1 + coefficients.findLastIndex((value, power) => Math.abs(value) * radius ** power > threshold);
}

function realHorner(sum: string, x: string, terms: number[]): string[] {
  const [highest, ...rest] = terms.toReversed();
  const step = (term: number): string =>
    `  ${sum} = ${sum} * ${x} ${term < 0 ? "-" : "+"} ${real(Math.abs(term))};`;
  return [`  var ${sum} = ${real(highest)};`, ...rest.map(step)];
}
