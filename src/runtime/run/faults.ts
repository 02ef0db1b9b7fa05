// Says in words where a kernel went wrong, and why it may have.
import { withUnit } from "../../contract/format.js";
import type { Measure } from "../../contract/measure.js";
import { AXIS_NAMES } from "../mesh/grid.js";
import type { Layout } from "../mesh/layout.js";
import type { ParticleStore } from "../particles/store.js";

const describePosition = (position: number[], { unit }: Measure): string =>
  position.map((at, axis) => `${AXIS_NAMES[axis]} = ${withUnit(at / unit.factor, unit.label)}`).join(", ");

export function describePoint({ position, index }: ReturnType<Layout["locate"]>, length: Measure): string {
  return `at ${describePosition(position, length)}${index ? ` (point ${index.join(", ")})` : ""}`;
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
