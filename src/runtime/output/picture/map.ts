// One plane, or three slices of a volume, with rulers and one colour bar.

import type { FrameAxis } from "../../frames/observer.js";
import {
  BOTTOM_RULER_HEIGHT,
  drawBorder,
  drawBottomRuler,
  drawSideRuler,
  horizontalRuler,
  sideRulerWidth,
  verticalRuler,
  widestTick,
} from "./axes.js";
import { drawText, TICK_SIZE, type Context } from "./canvas.js";
import { layOutColourBar, LEAST_BAR_HEIGHT } from "./colour-bar.js";
import { colouringFor, type Colouring } from "./colours.js";
import { MARGIN, startPage, TITLE_HEIGHT, type Figure } from "./figure.js";
import type { Plane } from "./plane.js";
import type { Box } from "./surface.js";
import { typesetNumber, typesetUnit } from "./typeset.js";

/** The most that a panel may take, in pixels. */
export interface MapSize {
  width: number;
  height: number;
  /** A side shorter than this share of the longest is exaggerated to it. */
  leastShare: number;
}

/** For pictures that slopes are read off, so that only a mere sliver is exaggerated. */
export const TRUE_TO_SCALE: MapSize = { width: 1200, height: 640, leastShare: 1 / 25 };

const CAPTION_HEIGHT = 30;
const GAP = 14;

export function drawMap<View extends Pick<Plane, "across" | "up" | "cut">>(
  figure: Figure,
  planes: View[],
  largest: MapSize,
  paint: (context: Context, box: Box, plane: View, colouring: Colouring) => void,
): Context {
  const { frame } = figure;
  const { pixels, notes } = sideLengths(frame.axes, largest);
  const top = TITLE_HEIGHT + (planes[0].cut ? CAPTION_HEIGHT : 0);
  const height = Math.max(LEAST_BAR_HEIGHT, ...planes.map(({ up }) => pixels[up]));

  let right = MARGIN;
  const panels = planes.map((plane) => {
    const size = { width: pixels[plane.across], height: pixels[plane.up] };
    const bottom = horizontalRuler(frame.axes[plane.across], size.width);
    const side = verticalRuler(frame.axes[plane.up], size.height);
    const box = { left: right + sideRulerWidth(side), top: top + ((height - size.height) >> 1), ...size };
    right = box.left + box.width + Math.ceil(widestTick(bottom) / 2) + GAP;
    return { plane, box, bottom, side };
  });

  const colouring = colouringFor(figure.scale);
  const bar = layOutColourBar(figure, colouring, { left: right, top, height });
  const lastBox = panels[panels.length - 1].box;
  const layout = {
    width: bar.right + MARGIN,
    height: top + height + BOTTOM_RULER_HEIGHT + MARGIN,
    plotsLeft: panels[0].box.left,
    plotsRight: lastBox.left + lastBox.width,
  };

  const context = startPage(figure, layout, notes);
  for (const { plane, box, bottom, side } of panels) {
    paint(context, box, plane, colouring);
    drawBorder(context, box);
    drawBottomRuler(context, box, bottom);
    drawSideRuler(context, box, side, "left");
    if (plane.cut) {
      drawText(context, caption(plane.cut), box.left + box.width / 2, box.top - 20, { size: TICK_SIZE });
    }
  }
  bar.draw(context);
  return context;
}

/** The pixels for each axis, on one scale unless that leaves a sliver. */
function sideLengths(axes: FrameAxis[], largest: MapSize): { pixels: number[]; notes: string[] } {
  const lengths = axes.map(({ min, max }) => Math.abs(max - min));
  const drawn = lengths.map((length) => Math.max(length, largest.leastShare * Math.max(...lengths)));
  const scale =
    axes.length === 3
      ? largest.width / Math.max(...drawn)
      : Math.min(largest.width / drawn[0], largest.height / drawn[1]);
  const notes = axes.flatMap(({ name }, i) => {
    const exaggeration = Number((drawn[i] / lengths[i]).toPrecision(3));
    return exaggeration > 1 ? [`${name} is exaggerated ${typesetNumber(exaggeration)} times`] : [];
  });
  return { pixels: drawn.map((length) => Math.round(length * scale)), notes };
}

function caption({ axis, position }: NonNullable<Plane["cut"]>): string {
  const [value, length] = [position / axis.unit.factor, Math.abs(axis.max - axis.min) / axis.unit.factor];
  const resolution = 10 ** Math.floor(Math.log10(length) - 2.5);
  const rounded = Math.round(value / resolution) * resolution;
  return `${axis.name} = ${typesetNumber(rounded)} ${typesetUnit(axis.unit.label)}`.trimEnd();
}
