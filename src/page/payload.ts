// What the page is given: a compiled model, and a list of what can be shown of it. All of it survives JSON.
import type { ParamValue } from "../contract/definition.js";
import type { DisplayUnit, Site } from "../contract/measure.js";
import type { Kernels } from "../contract/plan.js";
import type { FrameField } from "../runtime/frames/observer.js";
import type { CarriedData } from "./carried-data.js";

/** The value of the global `geocPage`. A served page asks the server for its model. */
export interface PageData {
  name: string;
  fixed?: Payload;
}

/** The server's answer to a page that asks for its model. The errors are ready to print. */
export type Compilation = { payload: Payload } | { errors: string };

export interface Payload {
  /** The host program, as a CommonJS module. */
  host: string;
  kernels: Kernels;
  /** What `--set` gave, in SI. */
  given: [name: string, value: ParamValue][];
  params: ParamSource[];
  /** The comment that the model opens with. */
  description: string;
  warnings: string[];
  contents: Contents;
  data: CarriedData;
}

export interface ParamSource {
  name: string;
  declaration: string;
  /** The comment after it. */
  note: string;
  /** The initial values depend on it. */
  setsStart: boolean;
}

export interface Contents {
  /** The model's first choice comes first. */
  entries: Entry[];
  /** The key of the vector that has arrows at first. */
  arrows?: string;
  evolves: boolean;
  /** Each `every` that changes nothing and saves what no field holds, with its reports and its statements' sites. */
  outputBlocks: { site: Site; reports: string[]; within: Site[] }[];
  isMapped: boolean;
  adapts?: boolean;
}

export type Entry = StoredEntry | SavedEntry | SetEntry;

interface Shown {
  key: string;
  name: string;
  kind: FrameField["kind"];
  /** As in a `FrameField`. */
  components: string[];
  /** The particles that it belongs to. */
  set?: string;
}

/** A field at the top level of the model, which can be read after any step. */
export interface StoredEntry extends Shown {
  source: "field";
  unit: DisplayUnit;
  wide: boolean;
  /** A number is the order of a lattice in each cell, as in a `CellFrame`. */
  place: FrameField["place"] | "particles" | number;
  /** For each component, and each point that a cell shows: the stored values that add up to its value. */
  recipes: Term[][][];
}

export interface Term {
  /** What `Model.read` knows the stored values as. */
  part: string;
  /** From the cell's index to theirs. */
  offset: number[];
  weight: number;
}

/** A value that only a `save` works out. */
export interface SavedEntry extends Shown {
  source: "save";
}

/** Particles by themselves. */
export interface SetEntry extends Shown {
  source: "set";
  set: string;
}
