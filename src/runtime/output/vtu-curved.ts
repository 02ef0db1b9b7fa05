// One frame of a curved grid as a VTK XML unstructured grid, in which the cells of a patch share their nodes.
import type { Spooled } from "../frames/frames.js";
import type { Frame } from "../frames/observer.js";
import type { Box } from "../partition/boxes.js";
import { meshOf, type CurvedMesh } from "./curved-mesh.js";
import { element, fieldData, points, scalar, VtkFile, type Outline } from "./vtk-file.js";
import { LINEAR_TYPES, vtkOrder } from "./vtu.js";

/** The values are those of `cells`. */
export function writeCurvedGrid(path: string, frame: Spooled<Frame>, cells: Box): Outline {
  const { axes, curved, fields, time } = frame;
  const mesh = meshOf(axes, curved!, cells);
  const [count, nodes, size] = [mesh.patches.length, mesh.positions[0].length, 2 ** axes.length];
  const order = vtkOrder(axes.length, 1).map((corner) => corner ^ Number(isLeftHanded(mesh)));
  const connectivity = mesh.corners.map((_, at) => mesh.corners[at - (at % size) + order[at % size]]);
  const offsets = new Int32Array(count).map((_, cell) => (cell + 1) * size);
  const types = new Uint8Array(count).fill(LINEAR_TYPES[axes.length - 1]);
  const hasOwnPatch = fields.some(({ name }) => name === "patch");
  const patch = curved!.patches > 1 && !hasOwnPatch ? [scalar("patch", mesh.patches)] : [];

  const file = new VtkFile();
  const piece = element("Piece", ` NumberOfPoints="${nodes}" NumberOfCells="${count}"`, [
    ...file.attributes("CellData", [...fields, ...patch], count),
    ...file.section("Points", [points(mesh.positions)], nodes),
    ...element("Cells", "", [
      file.append(scalar("connectivity", connectivity), connectivity.length),
      file.append(scalar("offsets", offsets), count),
      file.append(scalar("types", types), count),
    ]),
  ]);
  return file.write(path, "UnstructuredGrid", { notes: fieldData({ TimeValue: time }, fields), piece });
}

/** Such a cell is listed from its other side, or VTK would find a negative volume. */
function isLeftHanded({ positions, corners }: CurvedMesh): boolean {
  const [a, b, c] = [0, 1, 2].map((axis) =>
    [0, 1, 2].map((part) =>
      Math.max(axis, part) < positions.length
        ? positions[part][corners[1 << axis]] - positions[part][corners[0]]
        : Number(axis === part),
    ),
  );
  return (
    a.reduce(
      (sum, part, k) => sum + part * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]),
      0,
    ) < 0
  );
}
