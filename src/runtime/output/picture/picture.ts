// One field of a frame as a PNG.

import type { Frame, FrameField } from "../../frames/observer.js";
import { fractionAt } from "../grid.js";
import { drawGridArrows } from "./arrows.js";
import { encodePng } from "./canvas.js";
import { drawCurve, drawPlot } from "./line-plot.js";
import { drawMap, type MapSize } from "./map.js";
import { planesOf, quantityName } from "./plane.js";
import { drawRaster } from "./raster.js";
import { ScaleChooser } from "./value-scale.js";

const MAP: MapSize = { width: 960, height: 640, leastShare: 1 / 6 };
const SLICE: MapSize = { ...MAP, width: 400, height: 400 };

export function drawPicture(
  frame: Frame,
  field: FrameField,
  scales = new ScaleChooser(),
  planes = planesOf(frame.axes, field),
): Promise<Uint8Array> {
  const { axes } = frame;
  const scale = scales.choose(field, planes);
  const figure = {
    frame,
    name: field.name,
    quantity: { name: quantityName(axes, field), unit: field.unit },
    scale,
  };
  if (axes.length === 1) {
    return encodePng(
      drawPlot(figure, (context, box, range) =>
        drawCurve(context, box, (index) => fractionAt(axes[0], field.place, index), planes[0].values, range),
      ),
    );
  }
  const page = drawMap(figure, planes, axes.length === 3 ? SLICE : MAP, (context, box, plane, colouring) => {
    drawRaster(context, box, plane, colouring);
    if (field.kind === "vector") drawGridArrows(context, box, axes, field, plane, scale.max);
  });
  return encodePng(page);
}
