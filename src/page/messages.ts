// What passes between the page and its two workers. One runs the model, and the other paints it.
import type { CellFrame, Frame, ParticleFrame, Progress, Report } from "../runtime/frames/observer.js";
import type { Params } from "../runtime/run/host-text.js";
import type { Payload } from "./payload.js";

/** A frame that holds one field, or particles alone. */
export type Layer = Frame | CellFrame | ParticleFrame;
/** By the key of their entry. */
export type Layers = Map<string, Layer>;

/** A number is the most steps between two pictures. */
export type Speed = "auto" | "full" | number;

export interface Setup {
  payload: Payload;
  backend: "auto" | "gpu" | "js";
  /** Whether the page may make saves of its own, for its pictures. */
  savesEarly: boolean;
  params: Params;
}

/** What can change while a model runs. */
export interface Controls {
  playing: boolean;
  speed: Speed;
  /** The keys of the entries that are being shown. */
  wanted: string[];
  params: Params;
}

export type ToRunner =
  | { kind: "load"; setup: Setup; controls: Controls }
  | { kind: "control"; controls: Controls }
  | { kind: "step" }
  | { kind: "pause" };

/** A run is `held` when it is paused in the middle of a long step. */
export type Phase = "loading" | "running" | "paused" | "held" | "ended" | "failed";

export interface FromRunner {
  phase: Phase;
  backend?: { name: string; description: string };
  progress?: Progress;
  /** Those since the last message. */
  reports: Report[];
  /** All that the run has given. */
  warnings?: string[];
  layers: Layers;
  error?: string;
  /** The error arose in a save that `geoc run` would not have made. */
  isOwnFault?: boolean;
}

/** How to show the layers. */
export interface View {
  key: string;
  /** Empty for the whole: the value, the magnitude or the second invariant. */
  component: string;
  arrows: string | undefined;
  /** The sets to show beside the field. */
  sets: string[];
  /** Whether a quadtree's leaves are outlined. */
  mesh: boolean;
  /** In 3D: the axis that a slice cuts, or the whole box. */
  slice: number | "box";
  /** The node at which each axis is cut. */
  cuts: number[];
  scale: "auto" | "linear" | "log";
  min: number | undefined;
  max: number | undefined;
}

export interface ToPainter {
  /** A new run has begun, so earlier layers no longer hold. */
  forget: boolean;
  layers: Layers;
  /** Absent if the last picture still stands. Lengths are in CSS pixels. */
  picture?: { view: View; width: number; height: number; pixelRatio: number };
  /** As fractions of the picture, from its top left. */
  pointer?: [number, number];
}

export interface FromPainter {
  /** Null if its layer has not come yet. */
  picture?: { bitmap: ImageBitmap; summary: string; notes: string[] } | null;
  /** The place and value under the pointer. */
  reading: string;
  error?: string;
}

/** The values of fields are moved, not copied. Positions may be shared with later layers. */
export function movableIn(layers: Layers): ArrayBuffer[] {
  const components = [...layers.values()].flatMap(({ fields }) => fields[0]?.components ?? []);
  return [...new Set(components.map(({ values }) => values.buffer as ArrayBuffer))];
}
