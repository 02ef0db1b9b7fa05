// One frame of cells as a VTK XML unstructured grid, in which cells share no points.

import type { Spooled } from "../frames/frames.js";
import type { CellFrame } from "../frames/observer.js";
import { latticeSize } from "./lattice.js";
import { element, fieldData, points, scalar, VtkFile, type Outline } from "./vtk-file.js";

/** VTK's numbers for a line, a quadrilateral and a hexahedron. */
export const LINEAR_TYPES = [3, 9, 12];
const LAGRANGE_TYPES = [68, 70, 72];

/**
 * The corners, edges, faces and inside of a cell, in VTK's order. Along each axis a part is at the low end,
 * at the high end, or between. The last two edges of the hexahedron are as in files before version 2.1, like
 * ours: VTK 9 swaps them as it reads, and VTK 8 needs them so.
 */
const PARTS = [
  "0 1 -",
  "00 10 11 01 -0 1- -1 0- --",
  "000 100 110 010 001 101 111 011 -00 1-0 -10 0-0 -01 1-1 -11 0-1 00- 10- 01- 11- 0-- 1-- -0- -1- --0 --1 ---",
];

export function writeVtu(path: string, frame: Spooled<CellFrame>): Outline {
  const { axes, order, positions, fields, time } = frame;
  const [count, size] = [positions[0].length, latticeSize(frame)];
  const cells = count / size;
  const offsets = new Int32Array(cells).map((_, cell) => (cell + 1) * size);
  const types = new Uint8Array(cells).fill((order === 1 ? LINEAR_TYPES : LAGRANGE_TYPES)[axes.length - 1]);

  const file = new VtkFile();
  const piece = element("Piece", ` NumberOfPoints="${count}" NumberOfCells="${cells}"`, [
    ...file.attributes("PointData", fields, count),
    ...file.section("Points", [points(positions)], count),
    ...element("Cells", "", [
      file.append(scalar("connectivity", connectivity(frame)), count),
      file.append(scalar("offsets", offsets), cells),
      file.append(scalar("types", types), cells),
    ]),
  ]);
  return file.write(path, "UnstructuredGrid", { notes: fieldData({ TimeValue: time }, fields), piece });
}

/** A left-handed cell is listed from its other side, or VTK would find a negative volume. */
function connectivity(frame: Spooled<CellFrame>): Int32Array {
  const { axes, order, positions } = frame;
  const straight = vtkOrder(axes.length, order);
  const mirrored = straight.map((point) => point + order - 2 * (point % (order + 1)));
  const handedness = handednessIn(frame);
  const list = new Int32Array(positions[0].length);
  for (let first = 0; first < list.length; first += straight.length) {
    const listed = handedness(first) < 0 ? mirrored : straight;
    for (let at = 0; at < listed.length; at++) list[first + at] = first + listed[at];
  }
  return list;
}

export function vtkOrder(dimension: number, order: number): number[] {
  const between = Array.from({ length: order - 1 }, (_, index) => index + 1);
  const indicesAt = (place: string): number[] => (place === "-" ? between : [Number(place) * order]);
  return PARTS[dimension - 1]
    .split(" ")
    .flatMap((part) =>
      [...part].reduceRight(
        (slower, place) =>
          slower.flatMap((point) => indicesAt(place).map((index) => point * (order + 1) + index)),
        [0],
      ),
    );
}

/**
 * A multiple of the Jacobian near the middle of the cell that starts at a point. Corners would not do, as
 * they meet at a pole or around a ring of few cells.
 */
function handednessIn({ axes, order, positions }: Spooled<CellFrame>): (first: number) => number {
  const strides = axes.map((_, axis) => (order + 1) ** axis);
  const corners = Array.from({ length: 2 ** axes.length }, (_, corner) =>
    strides.reduce((point, stride, axis) => point + stride * ((order >> 1) + ((corner >> axis) & 1)), 0),
  );
  const m = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1);
  return (first) => {
    for (let row = 0; row < axes.length; row++) {
      for (let along = 0; along < axes.length; along++) {
        let sum = 0;
        for (let corner = 0; corner < corners.length; corner++)
          sum += ((corner >> along) & 1 ? 1 : -1) * positions[row][first + corners[corner]];
        m[3 * row + along] = sum;
      }
    }
    return (
      m[0] * (m[4] * m[8] - m[5] * m[7]) -
      m[1] * (m[3] * m[8] - m[5] * m[6]) +
      m[2] * (m[3] * m[7] - m[4] * m[6])
    );
  };
}
