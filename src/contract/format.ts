// Numbers and names as text for people.

/** Six significant digits without trailing zeros: `0.3`, `1234.57`, `1e24`, `2.5e-15`. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  const rounded = Number(value.toPrecision(6));
  const size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-4 && size < 1e6)) return String(rounded);
  return rounded.toExponential().replace("e+", "e");
}

/** `T [K]`, or the bare name of a pure number. */
export function labelWithUnit(name: string, unit: string): string {
  return unit === "" ? name : `${name} [${unit}]`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export const withUnit = (value: number, unit: string): string => `${formatNumber(value)} ${unit}`.trimEnd();
