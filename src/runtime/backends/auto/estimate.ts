// How long a model's kernels would take on a back end, in a unit that is the same for all back ends.
import type { Control } from "../../../contract/control.js";
import { bytesPerValue, type Kernels } from "../../../contract/plan.js";
import { volumeOf } from "../../partition/boxes.js";
import { pointsIn } from "../../support/arrays.js";
import { type Speeds } from "../backend.js";
import { indexAt } from "../../../contract/position.js";

/** Nothing tells how often a loop will turn. */
const TURNS = 10;
/** Nor how many particles there will be. */
const PARTICLES_ALONG_A_CELL = 2;
/** In operations. */
const TERM_COST = 30;

/** In seconds, for a run whose loops all turn equally often. */
export function estimate({ plan, wgsl }: Kernels, grids: number[][], speeds: Speeds): number {
  const secondsOf = (use: number, cells: number[]): number => {
    const { box, points, reads, writes, wide, call } = plan.kernels[use];
    const { operations, scatters } = wgsl.routines[call.kernel];
    const count =
      points === undefined
        ? volumeOf(
            box.map(([first, last], axis) => [indexAt(first, cells[axis]), indexAt(last, cells[axis])]),
          )
        : pointsIn(cells.map((each) => each * PARTICLES_ALONG_A_CELL));
    const bytes = [...reads, ...writes].reduce((sum, buffer) => sum + bytesPerValue(plan.buffers[buffer]), 0);
    const work = scatters.reduce(
      (sum, { terms }) => sum + TERM_COST * terms,
      operations * (wide ? speeds.wideCost : 1),
    );
    return speeds.launch + count * Math.max(bytes / speeds.bytes, work / speeds.operations);
  };
  let seconds = 0;
  for (const { step, times, isOnLevels, depth } of visit(wgsl.control)) {
    if (step.kind === "launch") {
      const levels = isOnLevels ? grids : grids.slice(0, 1);
      seconds += levels.reduce((sum, cells) => sum + times * secondsOf(step.kernel, cells), 0);
    }
    // A scout gets past every other wait.
    if (step.kind === "stop" && depth) seconds += (times / TURNS) * speeds.wait;
    if (step.kind === "repeat" && depth === 1 && plan.slots) seconds += times * speeds.wait;
  }
  return seconds;
}

/** Leaves out the fallbacks. A loop over levels counts as one turn, on all of them. */
function* visit({
  steps,
}: Control): Iterable<{ step: Control["steps"][number]; times: number; isOnLevels: boolean; depth: number }> {
  const turns: number[] = [];
  let entered = 0;
  for (let at = 0; at < steps.length; at++) {
    const step = steps[at];
    if (step.kind === "branch" && step.isSeldom) at = step.otherwise - 1;
    if (step.kind === "loop") turns.push(isOverLevels(steps.slice(at + 1, step.end)) ? 1 : TURNS);
    entered += Number(step.kind === "enter") - Number(step.kind === "leave");
    yield { step, times: pointsIn(turns), isOnLevels: entered > 0, depth: turns.length };
    if (step.kind === "repeat") turns.pop();
  }
}

const isOverLevels = (body: Control["steps"]): boolean =>
  body.find(({ kind }) => kind === "enter" || kind === "launch" || kind === "loop")?.kind === "enter";
