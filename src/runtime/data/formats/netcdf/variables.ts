// Finds the variable for each value and coordinate that a model asks for. Order alone never decides.
import type { ColumnRequest } from "../../../../contract/data-request.js";
import { listed, quoted, shortened, type DataFile } from "../../reading/data-file.js";
import { directionOf, folded, matchesOf, wantedName } from "../../reading/names.js";
import { baseName, textOf, type Variable } from "./dataset.js";

export function valueVariable(file: DataFile, column: ColumnRequest, variables: Variable[]): Variable {
  const found = theOnly(file, column, named(file, column, variables));
  if (found) return found;
  const names = variables
    .filter((each) => each.type && each.dimensions.length && !isAxis(each))
    .map(({ name }) => name);
  throw file.error(
    `there is no variable ${quoted(wantedName(column)!)}`,
    names.length ? `the variables are ${listed(names)}` : undefined,
    `say which holds \`${column.name}\`, as in \`= "${shortened(names[0] ?? "name")}"\``,
  );
}

/** Among the variables that lie along the dimensions of `value`. */
export function coordinateVariable(
  file: DataFile,
  column: ColumnRequest,
  variables: Variable[],
  value?: Variable,
): Variable {
  const candidates = variables.filter(
    ({ type, dimensions }) =>
      type && dimensions.length && dimensions.every((each) => value?.dimensions.includes(each) ?? true),
  );
  // A value `T` is no coordinate `t`.
  const claimed = new Set(file.request.values.map(wantedName).filter((name) => name !== wantedName(column)));
  const byName = named(
    file,
    column,
    candidates.filter(({ name }) => !claimed.has(baseName(name))),
  );
  const alike =
    column.source === undefined
      ? candidates.filter((each) => each !== value && pointsAlong(each, column.name))
      : [];
  const found = theOnly(
    file,
    column,
    byName.length ? byName : alike.some(isAxis) ? alike.filter(isAxis) : alike,
  );
  if (found) return found;

  const name = wantedName(column)!;
  const bare = value?.dimensions.find((dimension) => folded(baseName(dimension)) === folded(name));
  if (bare) throw file.error(`the dimension ${quoted(bare)} has no variable that gives its positions`);
  const names = candidates
    .filter((each) => each !== value && each.dimensions.length === 1)
    .map((each) => each.name);
  throw file.error(
    `there is no coordinate ${quoted(name)}${value ? ` for ${quoted(value.name)}` : ""}`,
    value && `its dimensions are ${listed(value.dimensions)}`,
    names.length
      ? `say which of ${listed(names)} is \`${column.name}\`, as in \`= "${shortened(names[0])}"\``
      : "no variable gives positions along them",
  );
}

const isAxis = ({ name, dimensions }: Variable): boolean => dimensions.length === 1 && dimensions[0] === name;

function named(file: DataFile, column: ColumnRequest, variables: Variable[]): Variable[] {
  const wanted = wantedName(column)?.replace(/^\//, "");
  if (wanted === undefined)
    throw file.error(
      `\`${column.name}\` asks for column ${column.source}, but NetCDF has names`,
      'write `= "name"`',
    );
  const namings = [
    ({ name }: Variable) => name,
    ({ name }: Variable) => baseName(name),
    (variable: Variable) => textOf(variable, "standard_name") ?? "",
    (variable: Variable) => textOf(variable, "long_name") ?? "",
  ];
  const matches = namings.map((naming) => matchesOf(wanted, variables.map(naming), column.unit));
  return (matches.find((found) => found.length) ?? []).map((index) => variables[index]);
}

function theOnly(file: DataFile, column: ColumnRequest, found: Variable[]): Variable | undefined {
  if (found.length < 2) return found.at(0);
  throw file.error(
    `${quoted(wantedName(column)!)} matches ${found.length} variables: ${listed(found.map(({ name }) => name))}`,
    `choose one, as in \`= "${shortened(found[0].name)}"\``,
  );
}

/** `z` is never taken for a depth, nor `depth` for a height, since the sign would be wrong. */
function pointsAlong(variable: Variable, wanted: string): boolean {
  const [axis, positive, standard, units] = ["axis", "positive", "standard_name", "units"].map(
    (name) => textOf(variable, name)?.toLowerCase() ?? "",
  );
  const name = baseName(variable.name);
  const isDepth = positive === "down" || /depth/i.test(name + standard);
  if (folded(wanted) === "depth") return isDepth && isAxis(variable);
  if (folded(wanted) === "z") return !isDepth && (axis === "z" || positive === "up");
  const direction = [axis, standard, units, name].map(directionOf).find(Boolean);
  return direction !== undefined && direction === directionOf(wanted);
}
