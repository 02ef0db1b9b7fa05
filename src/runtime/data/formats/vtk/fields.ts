// Finds the field, or the component of one, that a model asks of a frame.
import type { ColumnRequest } from "../../../../contract/data-request.js";
import { listed, quoted, shortened } from "../../reading/data-file.js";
import { matchesOf, wantedName } from "../../reading/names.js";
import { requireUnit, toSI } from "../../reading/units.js";
import type { StoredFrame } from "./frame.js";
import { within, type XmlElement } from "./xml.js";

export interface SavedComponent {
  /** Such as `T` or `V.x`. */
  name: string;
  array: XmlElement;
  component: number;
  inCells: boolean;
}

function componentsIn(frame: StoredFrame): SavedComponent[] {
  return ["CellData", "PointData"].flatMap((section) =>
    frame.arrays(section).flatMap((array) => {
      const { Name = "" } = array.attributes;
      const inCells = section === "CellData";
      const parts = Object.entries(array.attributes).filter(([key]) => /^ComponentName\d$/.test(key));
      if (!parts.length) return [{ name: Name, array, component: 0, inCells }];
      return parts.flatMap(([key, part = ""]) => {
        const suffix = part.toLowerCase();
        // A symmetric tensor stores `xy` for `yx` too.
        const suffixes = parts.length === 6 ? new Set([suffix, [...suffix].reverse().join("")]) : [suffix];
        return [...suffixes].map((each) => ({
          name: `${Name}.${each}`,
          array,
          component: Number(key.at(-1)),
          inCells,
        }));
      });
    }),
  );
}

export function findComponent(frame: StoredFrame, column: ColumnRequest): SavedComponent {
  const { file } = frame;
  const wanted = wantedName(column);
  if (wanted === undefined)
    throw file.error(
      `\`${column.name}\` asks for column ${column.source}, but saved fields have names`,
      'write `= "name"`',
    );
  const all = componentsIn(frame);
  const found = matchesOf(
    wanted,
    all.map(({ name }) => name),
    column.unit,
  ).map((index) => all[index]);
  if (found.length === 1) return found[0];
  if (found.length)
    throw file.error(
      `${quoted(wanted)} matches ${listed(found.map(({ name }) => name))}`,
      `choose one, as in \`= "${shortened(found[0].name)}"\``,
    );
  const part = all.find(({ array }) => array.attributes.Name === wanted);
  if (part)
    throw file.error(
      `${quoted(wanted)} has several components`,
      `choose one, as in \`= "${shortened(part.name)}"\``,
    );
  throw file.error(
    `there is no field ${quoted(wanted)}`,
    all.length ? `the file holds ${listed(all.map(({ name }) => name))}` : undefined,
    `say which holds \`${column.name}\`, as in \`= "${shortened(all.at(0)?.name ?? "name")}"\``,
  );
}

/** In SI. */
export function readComponent(
  frame: StoredFrame,
  saved: SavedComponent,
  column: ColumnRequest,
  count: number,
): Float64Array {
  const { file } = frame;
  const label = within(saved.array, "InformationKey").find(
    ({ attributes }) => attributes.name === "UNITS_LABEL",
  );
  requireUnit(file, column, label?.text ?? "1", `the field ${quoted(saved.name)}`);
  const { missing = NaN } = file.request.options;
  const mark = saved.array.attributes.type === "Float32" ? Math.fround(missing) : missing;
  const values = frame.read(saved.array, count, saved.component);
  return toSI(
    values.map((value) => (Number.isFinite(value) && value !== mark ? value : NaN)),
    column.unit,
  );
}
