// The units that may be written, in terms of the SI base units (BIPM, The International System of Units).

export interface NamedUnit {
  /** Its size in SI. */
  factor: number;
  /** The exponent of each base unit. */
  dimensions: number[];
}

const unit = (factor: number, kg: number, m = 0, s = 0, K = 0, mol = 0, A = 0): NamedUnit => ({
  factor,
  dimensions: [kg, m, s, K, mol, A],
});
const DAY = 86_400;

const PREFIXED: Record<string, NamedUnit> = {
  g: unit(1e-3, 1),
  m: unit(1, 0, 1),
  s: unit(1, 0, 0, 1),
  K: unit(1, 0, 0, 0, 1),
  mol: unit(1, 0, 0, 0, 0, 1),
  A: unit(1, 0, 0, 0, 0, 0, 1),
  Hz: unit(1, 0, 0, -1),
  N: unit(1, 1, 1, -2),
  Pa: unit(1, 1, -1, -2),
  bar: unit(1e5, 1, -1, -2),
  J: unit(1, 1, 2, -2),
  W: unit(1, 1, 2, -3),
  V: unit(1, 1, 2, -3, 0, 0, -1),
  S: unit(1, -1, -2, 3, 0, 0, 2),
  ohm: unit(1, 1, 2, -3, 0, 0, -2),
  T: unit(1, 1, 0, -2, 0, 0, -1),
  L: unit(1e-3, 0, 3),
  Gal: unit(1e-2, 0, 1, -2),
  yr: unit(365.25 * DAY, 0, 0, 1),
  rad: unit(1, 0),
};

const PLAIN: Record<string, NamedUnit> = {
  min: unit(60, 0, 0, 1),
  h: unit(3600, 0, 0, 1),
  day: unit(DAY, 0, 0, 1),
  deg: unit(Math.PI / 180, 0),
};

const PREFIXES: Record<string, number> = {
  ...{ E: 18, P: 15, T: 12, G: 9, M: 6, k: 3, h: 2, da: 1, "": 0 },
  ...{ d: -1, c: -2, m: -3, u: -6, μ: -6, n: -9, p: -12, f: -15, a: -18 },
};

export const NAMED_UNITS = new Map<string, NamedUnit>(Object.entries(PLAIN));
for (const [prefix, power] of Object.entries(PREFIXES)) {
  for (const [name, { factor, dimensions }] of Object.entries(PREFIXED)) {
    // Through text, so that a kilogram is exactly 1.
    const [digits, exponent] = factor.toExponential().split("e");
    NAMED_UNITS.set(prefix + name, { factor: Number(`${digits}e${Number(exponent) + power}`), dimensions });
  }
}
