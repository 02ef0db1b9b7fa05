// Where points go by number, every sweep runs along the whole row of storage.
import { select } from "../../ir/build.js";
import { findAll, ZERO } from "../../ir/expr.js";
import { inlineCalls } from "../../ir/inline.js";
import { allStatements, expressionsOf, mapStatements, type Store } from "../../ir/program.js";
import { everywhere } from "../../mesh/place.js";
import { rowOf } from "../../mesh/rows.js";
import { isFixed } from "../../mesh/walls.js";
import type { Stencils } from "../form.js";
import type { Discretiser } from "./discretiser.js";

export function alongRows(whole: Stencils, discretiser: Discretiser): Stencils {
  const { neighbours, periodic } = discretiser;
  const program = inlineCalls(whole);
  for (const each of allStatements(program.body)) {
    const isOnGrid = !("points" in each && each.points);
    if (isOnGrid && findAll(expressionsOf(each), "lookup").some((lookup) => lookup.varying))
      discretiser.require("lookups", each.site);
  }
  const settling = new Set(program.settle.flatMap((each) => (each.kind === "sweep" ? each.stores : [])));
  const inRow = (store: Store): Store => {
    const { buffer, location, value } = store;
    const isOnWall = isFixed(neighbours, buffer, everywhere(buffer.location, periodic));
    return {
      ...store,
      box: rowOf(location),
      value: settling.has(store) ? value : select(isOnWall, ZERO, value),
    };
  };
  return mapStatements(program, (each) =>
    each.kind === "sweep" && !each.points ? [{ ...each, stores: each.stores.map(inRow) }] : [each],
  );
}
