// Where particles meet the grid: the index along each axis that a sample reads or a scatter adds to.
import type { Expr } from "../../ir/graph.js";
import { wholeBox, type Location } from "../../ir/grid.js";
import { positionText } from "./spelling.js";

export interface Place {
  location: Location;
  anchor: Expr[];
  offset: number[];
}

/** The number of points of a location along each axis, as text. */
export const extentsOf = (location: Location, periodic: boolean[]): string[] =>
  wholeBox(location, periodic).map(([, last], axis) => positionText(axis, last + 1));
