// Numbers and units as a journal would print them.

import { formatNumber, labelWithUnit } from "../../../contract/format.js";

function superscript(integer: number | string): string {
  return String(integer).replace(/./g, (character) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(character)]);
}

export function powerOfTen(exponent: number): string {
  return `10${superscript(exponent)}`;
}

export function withMinusSign(text: string): string {
  return text.replace("-", "−");
}

export function typesetNumber(value: number): string {
  const [mantissa, exponent] = formatNumber(value).split("e");
  if (exponent === undefined) return withMinusSign(mantissa);
  return withMinusSign(`${mantissa}×${powerOfTen(Number(exponent))}`.replace(/^(-?)1×/, "$1"));
}

export function typesetUnit(unit: string): string {
  return unit
    .replace(/\^(-?\d+)(?![\d.])/g, (_, power: string) => superscript(power))
    .replace(/\s*\*\s*/g, "·");
}

/** `η [10²¹ Pa s]`, for ticks that leave out a common power of ten. */
export function axisLabel(name: string, unit: string, exponent: number): string {
  if (exponent === 0) return labelWithUnit(name, typesetUnit(unit));
  const scaled = unit === "" ? `×${powerOfTen(exponent)}` : `${powerOfTen(exponent)} ${typesetUnit(unit)}`;
  return labelWithUnit(name, scaled.replace(" 1/", " /"));
}
