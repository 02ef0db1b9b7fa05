// One field of a curved grid as a PNG: a sphere as a map of its middle layer, and any other in its true shape.
import type { Frame, FrameField } from "../../frames/observer.js";
import { drawCells } from "./cells.js";
import { asCells } from "./flatten.js";
import { isGlobe, mapOf } from "./globe.js";
import { drawPicture } from "./picture.js";
import { planesOf } from "./plane.js";
import type { ScaleChooser } from "./value-scale.js";

export function drawCurved(frame: Frame, field: FrameField, scales?: ScaleChooser): Promise<Uint8Array> {
  if (!isGlobe(frame.axes.map(({ name }) => name))) {
    const cells = asCells({ ...frame, fields: [field] });
    return drawCells(cells, cells.fields[0], scales);
  }
  const { map, cut } = mapOf({ ...frame, fields: [field] });
  const [shown] = map.fields;
  return drawPicture(map, shown, scales, [{ ...planesOf(map.axes, shown)[0], cut }]);
}
