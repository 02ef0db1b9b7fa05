// The list of all that a run must keep in order to go on later.
import type { StateDefinition } from "../../../contract/definition.js";
import type { Variable } from "../../ir/graph.js";
import { allNodes } from "../../ir/grid.js";
import type { KernelProgram } from "../../kernels/form.js";
import { buffersToKeep, dataReadFrom, resumeLoops } from "../../kernels/resume-points.js";

/** `locals` are the host's variables, in the order that its program lists them. */
export function describeState(program: KernelProgram, locals: Variable[]): StateDefinition {
  const kept = buffersToKeep(program);
  const buffers = [...new Set(kept.flat())];
  const everywhere = allNodes(program.grid?.axes.length ?? 0);
  const isRow = program.grid?.topology.hasLines === false;
  const nameOf = ({ lastingName, id }: Variable): string => lastingName ?? `~${id}`;
  let [evolves, others] = [0, 0];
  return {
    locals: locals.map(nameOf),
    keepsRemainders: locals.findIndex(({ role }) => role === "keepsRemainders"),
    slots: program.variables
      .filter(({ slot }) => slot !== undefined)
      .sort((a, b) => a.slot! - b.slot!)
      .map(nameOf),
    buffers: buffers.map(({ lastingName, id, location, along, measure }, index) => ({
      name: lastingName ?? `~${index}`,
      buffer: id,
      location: isRow || (lastingName && along === undefined) ? location : everywhere,
      dimensions: lastingName ? measure.dimensions : [],
    })),
    formerNames: [
      ...program.variables.filter((each) => each.slot !== undefined || locals.includes(each)),
      ...buffers,
    ].flatMap(({ formerName, lastingName }) =>
      formerName && formerName !== lastingName ? [[formerName, lastingName!]] : [],
    ),
    loops: resumeLoops(program.body).map((each, loop) => ({
      data: dataReadFrom(program, each),
      name: each.kind === "evolve" ? `evolve ${++evolves}` : `~loop ${++others}`,
      buffers: kept[loop].map((buffer) => buffers.indexOf(buffer)),
    })),
  };
}
