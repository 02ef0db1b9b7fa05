// The particles of one frame as a VTK XML polygonal file.

import type { SpooledParticles } from "../frames/frames.js";
import { Derived, type Series } from "../frames/series.js";
import { element, fieldData, points, scalar, VtkFile, type Outline, type VtkField } from "./vtk-file.js";

export function writeVtp(path: string, { positions, ids, fields, spacing, time }: SpooledParticles): Outline {
  const count = ids.length;
  // ParaView shows a point only if a cell holds it. An offset is where a cell ends.
  const countingFrom = (first: number): Series<Int32Array> =>
    new Derived(Int32Array, count, (batch, start) => {
      for (let at = 0; at < batch.length; at++) batch[at] = first + start + at;
    });
  const vertices = [scalar("connectivity", countingFrom(0)), scalar("offsets", countingFrom(1))];

  const file = new VtkFile();
  const sizes = ` NumberOfPoints="${count}" NumberOfVerts="${count}" NumberOfLines="0" NumberOfStrips="0" NumberOfPolys="0"`;
  const piece = element("Piece", sizes, [
    ...file.attributes("PointData", [...fields, scalar(nameOfIds(fields), ids)], count),
    ...file.section("Points", [points(positions)], count),
    ...file.section("Verts", vertices, count),
  ]);
  return file.write(path, "PolyData", {
    notes: fieldData({ TimeValue: time, Spacing: spacing }, fields),
    piece,
  });
}

function nameOfIds(fields: VtkField[]): string {
  let name = "id";
  while (fields.some((field) => field.name === name)) name += "_";
  return name;
}
