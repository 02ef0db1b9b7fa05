// Reads a unit as a file states it: `km`, `W/(m K)`, `kg m-3`, `g/cm³`, `degrees_C`.
import { NAMED_UNITS, type NamedUnit } from "../../../contract/unit-names.js";

export interface StatedUnit extends NamedUnit {
  offset: number;
}

const PURE: NamedUnit = { factor: 1, dimensions: [] };
const scaled = (factor: number, name: string): NamedUnit => {
  const unit = NAMED_UNITS.get(name)!;
  return { ...unit, factor: factor * unit.factor };
};

/** These count where the language has no unit of exactly that name. */
const OTHER_SPELLINGS: [RegExp, NamedUnit][] = [
  ...Object.entries({
    m: /^(m|met(er|re)s?|mbsf|mbgl|mbsl|masl|mamsl)$/i,
    km: /^(km|kilomet(er|re)s?)$/i,
    cm: /^(cm|centimet(er|re)s?)$/i,
    mm: /^(mm|millimet(er|re)s?)$/i,
    kg: /^(kg|kilograms?)$/i,
    g: /^(g|grams?)$/i,
    s: /^(secs?|seconds?)$/i,
    min: /^minutes?$/i,
    h: /^(hrs?|hours?)$/i,
    day: /^(d|days?)$/i,
    yr: /^(a|y|yrs?|years?)$/i,
    kyr: /^(ka|ky|kyrs?)$/i,
    Myr: /^(ma|my|myrs?)$/i,
    Gyr: /^(ga|gy|gyrs?)$/i,
    K: /^(k|kelvins?|celsius)$/i,
    Pa: /^(pa|pascals?)$/i,
    kPa: /^kpa$/i,
    MPa: /^mpa$/i,
    GPa: /^gpa$/i,
    kbar: /^(kb|kbars?)$/i,
    W: /^(w|watts?)$/i,
    J: /^(j|joules?)$/i,
    mGal: /^mgal$/i,
    deg: /^(deg|degrees?)$/i,
    rad: /^radians?$/i,
  }).map(([name, pattern]): [RegExp, NamedUnit] => [pattern, scaled(1, name)]),
  [/^cc$/i, { factor: 1e-6, dimensions: [0, 3] }],
  [/^(ft|feet|foot)$/i, scaled(0.3048, "m")],
  [/^months?$/i, scaled(1 / 12, "yr")],
  [/^weeks?$/i, scaled(7, "day")],
  [/^(mi|miles?)$/i, scaled(1609.344, "m")],
  [/^fahrenheit$/i, scaled(5 / 9, "K")],
];

/** Mostly the names of UDUNITS, which may be plural and take a prefix: `millibars`, `milliwatt`. */
const FULL_NAMES = new Map<string, NamedUnit>([
  ...Object.entries({
    ...{ meter: "m", metre: "m", gram: "g", second: "s", sec: "s", year: "yr", annum: "yr", kelvin: "K" },
    ...{ mole: "mol", ampere: "A", hertz: "Hz", newton: "N", pascal: "Pa", bar: "bar", joule: "J" },
    ...{ watt: "W", volt: "V", siemens: "S", ohm: "ohm", tesla: "T", liter: "L", litre: "L", gal: "Gal" },
    ...{ radian: "rad", arcdeg: "deg", mgal: "mGal", mbar: "mbar", mb: "mbar", hpa: "hPa", dbar: "dbar" },
    micron: "um",
  }).map(([name, symbol]): [string, NamedUnit] => [name, scaled(1, symbol)]),
  ["percent", { factor: 0.01, dimensions: [] }],
  ["atmosphere", scaled(101_325, "Pa")],
  ["atm", scaled(101_325, "Pa")],
  ["tonne", scaled(1000, "kg")],
  ["inch", scaled(0.0254, "m")],
  ["inches", scaled(0.0254, "m")],
  ["fathom", scaled(1.8288, "m")],
  ["dyne", scaled(1e-5, "N")],
  ["erg", scaled(1e-7, "J")],
  ["poise", { factor: 0.1, dimensions: [1, -1, -1] }],
  ["knot", { factor: 1852 / 3600, dimensions: [0, 1, -1] }],
  ["arcminute", scaled(1 / 60, "deg")],
  ["arcmin", scaled(1 / 60, "deg")],
  ["arcsecond", scaled(1 / 3600, "deg")],
  ["arcsec", scaled(1 / 3600, "deg")],
]);
const PREFIX_NAMES = Object.entries({
  ...{ "": 1, pico: 1e-12, nano: 1e-9, micro: 1e-6, milli: 1e-3, centi: 1e-2, deci: 0.1, deca: 10, deka: 10 },
  ...{ hecto: 100, kilo: 1e3, mega: 1e6, giga: 1e9, tera: 1e12, peta: 1e15 },
});

function fullyNamed(word: string): NamedUnit | undefined {
  for (const [prefix, factor] of PREFIX_NAMES) {
    if (!word.toLowerCase().startsWith(prefix)) continue;
    const rest = word.slice(prefix.length);
    const name = rest.toLowerCase();
    const unit = FULL_NAMES.get(name) ?? FULL_NAMES.get(name.replace(/s$/, "")) ?? NAMED_UNITS.get(rest);
    if (unit) return { ...unit, factor: factor * unit.factor };
  }
  return undefined;
}

/** Phrases that stand for a full name or a power. */
function withWordsJoined(plain: string): string {
  return plain
    .replace(/%|\bper ?cent\b/gi, " percent")
    .replace(/\bper\b/gi, "/")
    .replace(/\barc (?=deg|min|sec)/gi, "arc")
    .replace(/\bmillions? (of )?(?=y)/gi, "mega")
    .replace(/\bthousands? (of )?(?=y)/gi, "kilo")
    .replace(/\b(square|cubic) (\p{L}+)/giu, (_, power, name) => name + (/^s/i.test(power) ? 2 : 3))
    .replace(/ (squared|cubed)\b/gi, (_, power) => (/^s/i.test(power) ? "2" : "3"))
    .trim();
}

const OFFSETS: Record<string, number> = { celsius: 273.15, fahrenheit: (459.67 * 5) / 9 };
const LONGEST = 60;

/**
 * With `joined`, a symbol is taken for two where it can be, as in `W/mK` and `ms-1`.
 * With `isBrief`, only symbols and the commonest names count. Gives nothing for text that is not a unit.
 */
export function parseUnit(text: string, joined = false, isBrief = false): StatedUnit | undefined {
  if (text.length > LONGEST) return undefined;
  const plain = isBrief
    ? withPlainSpelling(text)
    : withWordsJoined(withPlainSpelling(text.replaceAll("_", " ")));
  const tokens = plain.match(/\p{L}+(?:[-+]?\d+)?|[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?|\S/giu) ?? [];
  const unit = new UnitParser(tokens, joined, isBrief).whole();
  return unit && { ...unit, offset: Object.hasOwn(OFFSETS, plain) ? OFFSETS[plain] : 0 };
}

function withPlainSpelling(text: string): string {
  const degree = String.raw`(?:°|\bdeg(?:rees?)?)[ _]?`;
  return text
    .replace(/[⁻⁺]?[⁰¹²³⁴-⁹]+/g, "^$&")
    .replace(/[º˚]/g, "°")
    .normalize("NFKC")
    .replace(/[−–]/g, "-")
    .replace(/ since .*/i, "")
    .replace(new RegExp(String.raw`${degree}c(elsius)?\b|\bo?C\b|\bcelsius\b`, "gi"), " celsius")
    .replace(new RegExp(String.raw`${degree}f(ahrenheit)?\b|^F$`, "gi"), " fahrenheit")
    .replace(new RegExp(String.raw`${degree}k(elvin)?\b`, "gi"), " K")
    .replace(new RegExp(String.raw`${degree}(east|north|[EN])\b|°`, "gi"), " deg")
    .replace(/ per (?!cent\b)/gi, "/")
    .replaceAll("**", "^")
    .replace(/[*·⋅×_]|\.(?!\d)/g, " ")
    .replaceAll("{", "(")
    .replaceAll("}", ")")
    .trim();
}

function times(left: NamedUnit, right: NamedUnit, power = 1): NamedUnit {
  const length = Math.max(left.dimensions.length, right.dimensions.length);
  return {
    factor: left.factor * right.factor ** power,
    dimensions: Array.from(
      { length },
      (_, i) => (left.dimensions[i] ?? 0) + power * (right.dimensions[i] ?? 0),
    ),
  };
}

/** As in the language, a space binds tighter than `/`. */
class UnitParser {
  private hasFailed = false;

  constructor(
    private readonly tokens: string[],
    private readonly joined: boolean,
    private readonly isBrief: boolean,
  ) {}

  whole(): NamedUnit | undefined {
    // A number alone is a year or a footnote, unless it is CF's `1`.
    if (this.tokens.join() !== "1" && !this.tokens.some((token) => /^\p{L}/u.test(token))) return undefined;
    const unit = this.quotient();
    return this.hasFailed || this.tokens.length ? undefined : unit;
  }

  private quotient(): NamedUnit {
    let unit = this.tokens[0] === "/" ? PURE : this.product();
    while (this.take("/")) unit = times(unit, this.product(), -1);
    return unit;
  }

  private product(): NamedUnit {
    let unit = this.power();
    while (this.tokens.length && !"/)".includes(this.tokens[0])) unit = times(unit, this.power());
    return unit;
  }

  private power(): NamedUnit {
    if (this.take("(")) {
      const inner = this.quotient();
      this.hasFailed ||= !this.take(")");
      return times(PURE, inner, this.exponent());
    }
    const token = this.tokens.shift() ?? "";
    if (Number(token) > 0) return times(PURE, { ...PURE, factor: Number(token) }, this.exponent());
    const [, symbol = "", digits] = /^(\p{L}+)(.*)$/u.exec(token) ?? [];
    const [first, last] = this.unitsIn(symbol);
    return times(first, last, digits ? Number(digits) : this.exponent());
  }

  private unitsIn(symbol: string): [NamedUnit, NamedUnit] {
    for (let cut = 1; this.joined && cut < symbol.length; cut++) {
      const [first, last] = [symbol.slice(0, cut), symbol.slice(cut)].map((part) => NAMED_UNITS.get(part));
      if (first && last) return [first, last];
    }
    const unit =
      NAMED_UNITS.get(symbol) ??
      OTHER_SPELLINGS.find(([pattern]) => pattern.test(symbol))?.[1] ??
      (this.isBrief ? undefined : fullyNamed(symbol));
    this.hasFailed ||= !unit;
    return [PURE, unit ?? PURE];
  }

  private exponent(): number {
    if (!this.take("^")) return 1;
    const bracketed = this.take("(");
    let power = Number(this.tokens.shift());
    if (bracketed && this.take("/")) power /= Number(this.tokens.shift());
    this.hasFailed ||= !Number.isFinite(power) || (bracketed && !this.take(")"));
    return power;
  }

  private take(token: string): boolean {
    return this.tokens[0] === token && this.tokens.shift() !== undefined;
  }
}
