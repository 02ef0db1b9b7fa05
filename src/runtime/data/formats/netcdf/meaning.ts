// Holds what a variable's attributes say of its unit and its sign against the model's declaration.
import type { ColumnRequest } from "../../../../contract/data-request.js";
import { quoted, type DataFile } from "../../reading/data-file.js";
import { folded, splitHeading } from "../../reading/names.js";
import { doubtUnit, isLike, isUnit, requireUnit } from "../../reading/units.js";
import { baseName, textOf, type Variable } from "./dataset.js";

/** Where writers put a unit, when not in `units`. */
const LABELS = ["units", "unit", "Units", "UNITS", "long_name"];
const UPWARD = /^([yz]|height|elev(ation)?|alt(itude)?|topo(graphy)?|relief)$/;

export function checkMeaning(file: DataFile, column: ColumnRequest, variable: Variable): void {
  const holder = `the variable ${quoted(variable.name)}`;
  const units = textOf(variable, "units") ?? "";
  requireUnit(file, column, units, holder);
  if (!isUnit(units, column.unit))
    for (const label of LABELS) {
      const stated = unitIn(textOf(variable, label) ?? "", column, variable);
      if (!stated) continue;
      doubtUnit(file, column, stated, `the \`${label}\` of ${holder}`);
      break;
    }
  checkSign(file, column, variable);
}

/** As in `elevation (m)`, `depth in km`, `speed [cm/yr] at the surface`, or `m` alone. */
function unitIn(label: string, { unit }: ColumnRequest, { name }: Variable): string | undefined {
  if (label === baseName(name)) return undefined;
  const inBrackets = [...label.slice(0, 200).matchAll(/[[(]([^[\]()]+)[\])]/g)].map(([, text]) => text);
  const last = splitHeading(label, unit).unit;
  return last && isUnit(last, unit) ? last : [label, ...inBrackets].find((text) => isLike(text, unit));
}

/** The numbers keep their sign, since a model that knows of it has already turned it. */
function checkSign(file: DataFile, { name, source }: ColumnRequest, variable: Variable): void {
  const positive = textOf(variable, "positive")?.toLowerCase();
  // Whoever writes `z = "depth"` knows which way it points.
  const isKnown = source !== undefined && /^[yz]$/i.test(name) && /depth/i.test(variable.name);
  const [meant, instead] =
    positive === "down" && UPWARD.test(folded(name)) && !isKnown
      ? ["upwards", "depth"]
      : positive === "up" && /depth/i.test(name)
        ? ["downwards", "height"]
        : [];
  if (!meant) return;
  file.warnAt(
    undefined,
    `the variable ${quoted(variable.name)} has \`positive = "${positive}"\`, but the name \`${name}\` suggests that it grows ${meant}`,
    `geoc keeps the file's sign: declare it as \`${instead} = ${quoted(`"${variable.name}"`).slice(1)}, and put a minus where the model needs \`${name}\``,
  );
}
