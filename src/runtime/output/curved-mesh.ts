// The nodes and cells of a curved grid, in space.
import type { Curving, FrameAxis } from "../frames/observer.js";

export interface CurvedMesh {
  /** Cartesian, for each axis. */
  positions: Float64Array[];
  /** The nodes of each cell in turn, both with the first axis fastest. */
  corners: Int32Array;
  /** For each cell. */
  patches: Uint8Array;
}

/** The counts of cells, under the names of the Cartesian axes. A slice through an axis lies in its own, and keeps theirs. */
export function axesInSpace(axes: FrameAxis[], { patches, positionAt, unit }: Curving): FrameAxis[] {
  const first = positionAt(
    0,
    axes.map(() => 0),
  );
  const last = positionAt(
    patches - 1,
    axes.map(({ cells }, axis) => (axis ? cells : cells / patches)),
  );
  const isStraight = axes.every(({ min, max }, axis) =>
    [first[axis] - min, last[axis] - max].every((gap) => Math.abs(gap) < 1e-9 * (max - min)),
  );
  return axes.map(({ name, cells }, axis) => ({
    name: isStraight ? name : "xyz"[axis],
    min: 0,
    max: 1,
    cells,
    unit,
  }));
}

/** `box` holds the first and the last cell along each axis. Patches lie side by side along the first, and come whole. */
export function meshOf(
  axes: FrameAxis[],
  { patches, positionAt }: Curving,
  box = axes.map(({ cells }) => [0, cells - 1]),
): CurvedMesh {
  const [length, rows = 1, layers = 1] = box.map(([first, last]) => last + 1 - first);
  const own = length / patches;
  const counts = [own + 1, rows + 1, layers + 1].map((count, axis) => (axis < axes.length ? count : 1));
  const strides = [1, patches * counts[0], patches * counts[0] * counts[1]];
  const positions = axes.map(() => new Float64Array(strides[2] * counts[2]));
  for (let node = 0; node < positions[0].length; node++) {
    const passed = box.map(([first], axis) => first + (Math.floor(node / strides[axis]) % counts[axis]));
    const point = positionAt(Math.floor(node / counts[0]) % patches, passed);
    positions.forEach((along, axis) => (along[node] = point[axis]));
  }

  const size = 2 ** axes.length;
  const steps = Array.from({ length: size }, (_, corner) =>
    strides.reduce((step, stride, axis) => step + stride * ((corner >> axis) & 1), 0),
  );
  const owners = new Uint8Array(length * rows * layers).map((_, cell) => (cell % length) / own);
  const corners = new Int32Array(size * owners.length);
  for (let cell = 0; cell < owners.length; cell++) {
    const [row, layer] = [Math.floor(cell / length) % rows, Math.floor(cell / (length * rows))];
    const first = (cell % length) + owners[cell] + row * strides[1] + layer * strides[2];
    steps.forEach((step, corner) => (corners[size * cell + corner] = first + step));
  }
  return { positions, corners, patches: owners };
}
