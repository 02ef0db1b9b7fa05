// Reads a value that will be stored later, as if it were a field with no boundary conditions.
import { rebuild, rewriter } from "../../ir/build.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import type { Location } from "../../ir/grid.js";
import type { Place } from "../../mesh/place.js";
import { average } from "../../mesh/stencils.js";
import type { Discretiser } from "./discretiser.js";

export function readStandIn(
  { neighbours, site }: Discretiser,
  name: string,
  location: Location,
  place: Place,
  at: (offset: number[]) => Expr,
): Expr {
  const standIn = {
    id: -1,
    name,
    fieldName: name,
    span: site,
    location,
    conditions: [],
  } as unknown as Buffer;
  const stencil = average(neighbours, place, location, (there) => neighbours.read(standIn, there));
  return rewriter((each, again) => {
    if (each.op === "atNode") return withStencil(each, again(each.args[0]));
    return each.op === "load" && each.buffer === standIn ? at(each.offset) : undefined;
  })(stencil);
}

/** Another stencil, read where an `atNode` reads. */
export const withStencil = (read: Expr, value: Expr): Expr =>
  value.varying ? rebuild(read, read.args.with(0, value)) : value;
