// The names of the components of vectors and tensors: `x`, `y` and `z` in order, or a curved grid's own axes.
import { fail, listOf, suggest } from "../../../diagnostic.js";
import { AXIS_NAMES } from "../../../ir/grid.js";
import type { Name } from "../../../syntax/tree.js";
import type { Context } from "../state/context.js";
import { describe, entryOf, scalar, type Numeric } from "../state/values.js";

export function componentNamed(context: Context, value: Numeric, { text, span }: Name): Numeric {
  const spelt = (names: string[]): Spelling[] =>
    spellings(value.rank === 1 ? names.slice(0, value.size) : names, value.rank);
  const [own, ordered] = [spelt(namesOfAxes(context)), spelt(AXIS_NAMES)];
  const isShared = ({ axes }: Spelling): boolean =>
    axes.every((axis) => !context.needGrid(span).topology.overlapAlong(axis));
  const known = [
    ...own.filter(isShared),
    ...ordered.filter(({ axes }) => !axes.some((axis) => isTaken(context, axis))),
  ];
  const found = known.find(({ name }) => name === text);
  if (found) {
    const [row, column] = found.axes;
    return scalar(value.rank === 1 ? value.items[row] : entryOf(value, row, column), value.unit);
  }
  if (own.some(({ name }) => name === text))
    fail(
      `\`${text}\` would lie along each patch's own axes`,
      span,
      value.rank === 1
        ? "for the parts along `coordinates.east()` and `north()`, write `coordinates.eastward(V)` and `northward(V)`"
        : "take `coordinates.eastward` or `northward` of a row, as in `coordinates.eastward(S * up)`",
    );
  const title = `${describe(value)} has no component \`${text}\``;
  const names = new Set(known.map(({ name }) => name));
  if (value.rank === 2 && hasClash(context)) {
    const [first, last] = [own[0].name, own.at(-1)!.name];
    const hidden = own.length < ordered.length ? "; the direction out of the plane is `S[2, 2]`" : "";
    fail(
      title,
      span,
      `\`z\` is this grid's own axis, so name both axes, from \`S.${first}\` to \`S.${last}\`${hidden}`,
    );
  }
  // A guess among two sets of short names could point to the wrong axis.
  fail(title, span, own.length ? `the components are ${listOf(names)}` : suggest(text, names, "components"));
}

/** What follows the name of a field or a report. Read as part of a model, it gives that component. */
export function suffixOf(context: Context, component: number[]): string {
  if (!component.length) return "";
  if (!hasClash(context)) return `.${component.map((axis) => AXIS_NAMES[axis] ?? axis).join("")}`;
  const names = component.map((axis) => namesOfAxes(context).at(axis));
  return names.every(Boolean) ? `.${names.join("")}` : component.map((axis) => `[${axis}]`).join("");
}

interface Spelling {
  name: string;
  axes: number[];
}

function spellings(names: string[], rank: number): Spelling[] {
  const single = names.map((name, axis) => ({ name, axes: [axis] }));
  if (rank === 1) return single;
  return single.flatMap((row) =>
    single.map((column) => ({ name: row.name + column.name, axes: [...row.axes, ...column.axes] })),
  );
}

const namesOfAxes = ({ grid }: Context): string[] => (typeof grid === "object" ? grid.geometry.names : []);

/** Whether the grid gives this axis's letter to another, as `(r, z)` does with `z`. */
const isTaken = (context: Context, axis: number): boolean =>
  namesOfAxes(context).some((name, own) => name === AXIS_NAMES[axis] && own !== axis);

const hasClash = (context: Context): boolean => AXIS_NAMES.some((_, axis) => isTaken(context, axis));
