// Says in words where a kernel went wrong, and why it may have.
import type { Axis, Output } from "../../contract/definition.js";
import { withUnit } from "../../contract/format.js";
import type { Measure } from "../../contract/measure.js";
import { AXIS_NAMES, inSpace, positionAt } from "../mesh/grid.js";
import type { AdaptiveGrid } from "../mesh/tree/adaptive-grid.js";
import type { ParticleStore } from "../particles/store.js";

const describePosition = (position: number[], { unit }: Measure): string =>
  position.map((at, axis) => `${AXIS_NAMES[axis]} = ${withUnit(at / unit.factor, unit.label)}`).join(", ");

export function describePoint(
  { location = 0 }: Output,
  point: number[],
  axes: Axis[],
  length: Measure,
): string {
  return `at ${describePosition(inSpace(axes, positionAt(location, axes, point)), length)} (point ${point.join(", ")})`;
}

/** The spare room past the last point repeats the first. */
export function describeTreePoint(
  { location = 0 }: Output,
  slot: number,
  tree: AdaptiveGrid,
  level: number,
  length: Measure,
): string {
  const point = tree.rows.pointIn(slot, location, level);
  const position = [0, 1]
    .map((axis) => tree.positions(location, axis, level))
    .map((all) => all[point] ?? all[0]);
  return `at ${describePosition(position, length)}`;
}

export async function describeParticle(
  store: ParticleStore,
  index: number,
  length: Measure,
): Promise<string> {
  const label = (await store.read(store.definition.label))[index];
  const positions = await store.positions((buffer) => store.read(buffer));
  const position = positions.map((along) => along.subarray(index, index + 1)[0]);
  const place = position.every(Number.isFinite) ? `, at ${describePosition(position, length)}` : "";
  return `for particle ${label} of \`${store.definition.name}\`${place}`;
}

export function adviseOnFault(inIteration: boolean, step: number): string {
  const cause = "look for a division by zero, a root or logarithm of a negative number, or an overflow";
  if (inIteration) return `the iteration diverged: try another scheme, or ${cause}`;
  return step > 1 ? `the scheme may be unstable: try a smaller time step, or ${cause}` : cause;
}
