// Finds the heading or variable that a model names, and the unit that a heading carries.
import type { ColumnRequest, ColumnUnit } from "../../../contract/data-request.js";
import { parseUnit } from "./unit-text.js";
import { measuresTheSame } from "./units.js";

/** The name to look for, unless the column is asked for by number. */
export function wantedName({ name, source = name }: ColumnRequest): string | undefined {
  return typeof source === "string" ? source : undefined;
}

export function folded(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_\p{Cf}]/gu, "");
}

/** The indices of the closest matches. More than one is a tie. */
export function matchesOf(wanted: string, names: string[], unit: ColumnUnit): number[] {
  const stems = names.map((name) => splitHeading(name, unit).stem);
  const loose = folded(wanted);
  const tests = [
    (i: number) => names[i] === wanted,
    (i: number) => stems[i] === wanted,
    (i: number) => folded(names[i]) === loose || folded(stems[i]) === loose,
  ];
  const indices = [...names.keys()];
  return tests.map((test) => indices.filter(test)).find((found) => found.length) ?? [];
}

const LONGEST_HEADING = 200;

/** `Depth (km)`, `T [K]`, `depth_km`, `Depth, km` and `depth in km` each have a stem and a unit. */
export function splitHeading(heading: string, declared: ColumnUnit): { stem: string; unit?: string } {
  if (heading.length > LONGEST_HEADING) return { stem: heading };
  const bracketed = /^(.+?)[\s_]*(?:\[(.*)\]|\((.*)\)|\{(.*)\})$/s.exec(
    heading.replace(/[（）［］]/g, (wide) => wide.normalize("NFKC")),
  );
  const plain = appendedUnit(heading, declared);
  if (plain && !/[[({（［]/.test(plain.stem)) return plain;
  if (!bracketed) return { stem: heading };
  return { stem: bracketed[1], unit: (bracketed[2] ?? bracketed[3] ?? bracketed[4]).replace(/^in /, "") };
}

/** With no brackets, an ending is a unit only if it measures what was declared: `rho_m` is the mantle's density. */
function appendedUnit(heading: string, declared: ColumnUnit): { stem: string; unit: string } | undefined {
  if (!declared.label) return undefined;
  for (const { 0: gap, index } of heading.matchAll(/[\s_]in[\s_]|[\s_,/]+/g)) {
    const [stem, ending] = [heading.slice(0, index), heading.slice(index + gap.length)];
    if (!stem || /^[[({（［]/.test(ending) || isSubscript(stem, gap, ending)) continue;
    // `rho_kg_m3` and `v_cm_yr` leave out the stroke.
    const spellings = [ending.replace(/_per_/i, "/"), ending.replaceAll("_", "/")];
    const unit = spellings.find((text) =>
      [false, true].some((joined) => measuresTheSame(parseUnit(text, joined), declared)),
    );
    if (unit) return { stem, unit };
  }
  return undefined;
}

/** As in `t_min`, `h_m` and `T_c`. */
function isSubscript(stem: string, gap: string, ending: string): boolean {
  if (gap !== "_") return false;
  return ending === "min" || (/^[^xyz]$/i.test(stem) && /^[a-z]$/.test(ending));
}

/** The heading without a unit in brackets. */
export function stemOf(heading: string): string {
  return heading.replace(/\s*[[(].*/s, "");
}

/** Usual names for one thing. They confirm or refute an order of columns, and find those that a format fixes. */
const ALIASES = [
  ["depth", "z"],
  ["radius", "r"],
  ["time", "t", "age"],
  ["temperature", "temp", "T"],
  ["pressure", "pres", "press", "p"],
  ["density", "dens", "rho"],
  ["viscosity", "visc", "eta"],
  ["conductivity", "cond", "k"],
  ["gravity", "g"],
  ["elevation", "elev", "height", "topography", "topo", "h", "z"],
  ["distance", "dist", "x"],
  ["longitude", "lon", "long", "x"],
  ["latitude", "lat", "y"],
  ["vp", "pvel", "pvelocity"],
  ["vs", "svel", "svelocity"],
];

/** `t` is no `T`. */
const keyOf = (name: string): string => (/^[Tt]$/.test(name) ? name : folded(name));
const meaningsOf = (key: string): string[][] => ALIASES.filter((names) => names.includes(key));

export const isQuantity = (name: string): boolean => meaningsOf(keyOf(name)).length > 0;

export function isAlias(name: string, other: string): boolean {
  const [key, otherKey] = [name, other].map(keyOf);
  return key === otherKey || meaningsOf(key).some((names) => names.includes(otherKey));
}

const DIRECTIONS = {
  x: /^(x|lon|long|longitude|east|easting|projectionxcoordinate|degrees?e(ast)?)$/,
  y: /^(y|lat|latitude|north|northing|projectionycoordinate|degrees?n(orth)?)$/,
  time: /^(t|time)$/,
};

/** What a usual name for an axis stands for. */
export function directionOf(name: string): string | undefined {
  return Object.entries(DIRECTIONS).find(([, pattern]) => pattern.test(folded(name)))?.[0];
}
