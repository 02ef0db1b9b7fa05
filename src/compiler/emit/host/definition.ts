// The part of the host program that describes the model: params, grid, fields and kernels.
import { FORMAT, type ParamDefinition } from "../../../contract/definition.js";
import { findAll, nodesOf, ONE } from "../../ir/expr.js";
import type { Expr, Param, Variable } from "../../ir/graph.js";
import { allStatements, paramsBehind } from "../../ir/program.js";
import type { KernelProgram, StatementOf } from "../../kernels/form.js";
import { ExpressionPrinter } from "./expressions.js";
import { printState } from "./state.js";
import type { Tables } from "./tables.js";

const quote = JSON.stringify;

/** `settings` names the params whose present values become their defaults. */
export function printDefinition(
  program: KernelProgram,
  tables: Tables,
  settings: string[],
  locals: Variable[],
): string {
  const { grid, leastCells, magnitudes } = program;
  const settable = settability(program);
  const params = program.params.map((param) => {
    const initial =
      param.structural || settings.includes(param.name)
        ? `() => ${quote(param.value)}`
        : inSI(["params"], [param.initial!], (values) => values[0]);
    const entries = [
      `measure: ${tables.measure(param.measure)}`,
      `site: ${tables.site(param.span)}`,
      `settable: "${settable(param)}"`,
    ];
    return `{ name: ${quote(param.name)}, ${entries.join(", ")}, initial: ${initial} }`;
  });
  const overlapOf = (axis: number): string => {
    const { overlap } = grid!.axes[axis];
    return overlap ? `, overlap: { patches: ${overlap.patches}, halo: ${overlap.halo} }` : "";
  };
  const axes = inSI(
    ["params"],
    grid?.axes.flatMap(({ min, max, cells }) => [min, max, cells]) ?? [],
    (values) =>
      array(
        leastCells.map(
          (least, axis) =>
            `{ min: ${values[3 * axis]}, max: ${values[3 * axis + 1]}, cells: ${values[3 * axis + 2]}, leastCells: ${least}${overlapOf(axis)} }`,
        ),
      ),
  );
  const stretches = (grid?.axes ?? []).map(({ stretch }) =>
    stretch ? inSI(["params", "s"], [stretch.fraction], (values) => values[0]) : "undefined",
  );
  const stretching = grid?.axes.some((axis) => axis.stretch) ? `, stretches: ${array(stretches)}` : "";
  const curving = grid?.curved
    ? `, curved: { names: ${quote(grid.curved.names)}, areLengths: ${quote(grid.curved.arcs.map((arc) => arc === ONE))}, arcs: ${inSI(["params"], grid.curved.arcs, array)}, position: ${inSI(["params", "grid", "point"], grid.curved.position, array)} }`
    : "";
  const mapping = grid?.map ? `, map: ${inSI(["params", "grid", "point", "lookUp"], grid.map, array)}` : "";
  const treeTables = program.buffers.flatMap(({ table, id }) => (table ? [{ ...table, buffer: id }] : []));
  const tree = grid?.tree
    ? `, tree: ${quote({ refinements: grid.tree.refinements, tables: treeTables })}`
    : "";
  const sizes = inSI(
    ["params", "grid", "sizeOf"],
    magnitudes.map((each) => each.value),
    (values) =>
      array(
        magnitudes.map(
          ({ dimensions, stored }, index) =>
            `{ value: ${values[index]}, dimensions: ${quote(dimensions)}, stored: ${stored} }`,
        ),
      ),
  );
  const fields = program.buffers
    .filter((buffer) => buffer.exposed)
    .map(
      ({ name, id, remainder, location, measure }) =>
        `{ name: ${quote(name)}, buffer: ${id}, ${remainder ? `remainder: ${remainder.id}, ` : ""}location: ${location}, measure: ${tables.measure(measure)} }`,
    );
  const outputs = program.kernels.map((kernel) =>
    array(kernel.outputs.map(({ site, ...rest }) => `{ site: ${tables.site(site)}, ${quote(rest).slice(1)}`)),
  );
  const pointSets = program.pointSets.map(({ name, cell, fraction, label, alive, mortal }) => {
    const [cells, fractions] = [cell, fraction].map((buffers) => buffers.map((buffer) => buffer.id));
    return quote({
      name,
      cell: cells,
      fraction: fractions,
      label: label.id,
      alive: mortal ? alive.id : undefined,
    });
  });
  const slots = program.variables.flatMap(({ slot, name, span }) =>
    slot !== undefined && span
      ? [`{ slot: ${slot}, name: ${quote(`\`${name}\``)}, site: ${tables.site(span)} }`]
      : [],
  );
  const data = program.data.map(
    ({ name, asLattice, asRows, takesNearest, extends: reaches, request, span }) => {
      const own = quote({ name, asLattice, asRows, takesNearest, extends: reaches }).slice(0, -1);
      return `${own}, request: ${quote(request).slice(0, -1)}, site: ${tables.site(span)} } }`;
    },
  );
  const saves = allStatements(program.body).flatMap((each) =>
    each.kind === "save" && !each.points ? [fetchesOf(each, program.grid!.axes.length)] : [],
  );
  return `{
    format: ${FORMAT},
    precision: "${program.precision}",
    params: ${array(params)},${grid ? `\ngrid: { measure: ${tables.measure(grid.measure)}, site: ${tables.site(grid.span)}, axes: ${axes}${stretching}${curving}${mapping}${tree} },` : ""}
    time: ${tables.measure(program.time)},
    magnitudes: ${sizes},
    fields: ${array(fields)},
    pointSets: ${array(pointSets)},
    data: ${array(data)},
    state: ${printState(program, locals)},
    frameComponents: ${Math.max(0, ...saves)},
    kernels,
    outputs: ${array(outputs)},
    slots: ${array(slots)},
    start,
  }`;
}

const array = (items: string[]): string => `[${items.join(", ")}]`;

/** An arrow function that takes as many of the parameters as it uses. */
function inSI(parameters: string[], roots: Expr[], arrange: (values: string[]) => string): string {
  const { lines, values } = new ExpressionPrinter().print(roots);
  const used = [["param"], ["grid", "evenFraction"], ["dataSize", "coordinate"], ["lookup"]].map((ops) =>
    nodesOf(roots).some(({ op }) => ops.includes(op)),
  );
  const head = parameters
    .slice(0, used.lastIndexOf(true) + 1)
    .map((name, index) => (used[index] ? name : `_${name}`));
  return `(${head.join(", ")}) => ${lines.length ? `{\n${lines.join("\n")}\nreturn ${arrange(values)};\n}` : arrange(values)}`;
}

function settability({
  body,
  settle,
  grid,
}: KernelProgram): (param: Param) => ParamDefinition<unknown>["settable"] {
  const statements = allStatements([...body, ...settle]);
  const later = statements.slice(statements.findIndex((each) => each.kind === "pause"));
  const used = (roots: Expr[]): Set<Param> => paramsBehind(findAll(roots, "param").map((each) => each.param));
  const live = used(later.flatMap((each) => each.values));
  const seedings = statements.flatMap((each) => (each.kind === "seed" ? each.values : []));
  const sizing = used([
    ...seedings,
    ...(grid?.axes.flatMap(({ min, max, cells, stretch }) => [
      min,
      max,
      cells,
      ...(stretch ? [stretch.fraction] : []),
    ]) ?? []),
  ]);
  return (param) =>
    param.structural ? "atBuild" : live.has(param) && !sizing.has(param) ? "always" : "atStart";
}

function fetchesOf({ fields, lattice }: StatementOf<"save">, dimension: number): number {
  const components = fields.flatMap((field) => field.components).length;
  return lattice
    ? (components + Number(lattice.mapped) * dimension) * (lattice.order + 1) ** dimension
    : components;
}
