// Reads a model's fields and particles between steps, as the frames that a `save` of them would give.
import { Scales } from "../../contract/scales.js";
import { cellContent } from "../../runtime/frames/cell-frames.js";
import { closePeriodic } from "../../runtime/frames/frames.js";
import type { FrameAxis, ParticleFrame } from "../../runtime/frames/observer.js";
import { AXIS_NAMES, nodesOf } from "../../runtime/mesh/grid.js";
import { cellCount } from "../../runtime/output/lattice.js";
import { axesAround } from "../../runtime/particles/space.js";
import type { ParticleStore } from "../../runtime/particles/store.js";
import type { Layer, Layers } from "../messages.js";
import type { Contents, SetEntry, StoredEntry, Term } from "../payload.js";
import type { Loaded } from "./load.js";
import { combine, inUnit } from "./values.js";

/** Fields that are not shown are read only if they hold fewer values than this in all. */
const MOST_SPARE_VALUES = 4e6;

type Readable = StoredEntry | SetEntry;
type Places = Omit<ParticleFrame, "fields">;

export class LayerReader {
  isReading = false;
  private readonly entries: Readable[];
  /** What has been read since the model last moved. */
  private readonly fresh = { keys: new Set<string>(), places: new Map<string, Places>() };
  private readonly lattices = new Map<number, { params: string; positions: Float64Array[] }>();

  constructor(
    private readonly loaded: Loaded,
    private readonly contents: Contents,
  ) {
    this.entries = contents.entries.filter((entry) => entry.source !== "save");
  }

  private get axes(): FrameAxis[] {
    const { loaded } = this;
    return loaded.model.axes.map((along, axis) => {
      const { min, max, cells } = along;
      const { unit } = loaded.definition.grid!.measure;
      return { name: AXIS_NAMES[axis], min, max, cells, unit, nodes: nodesOf(along) };
    });
  }

  /** Call it whenever the model has moved. */
  forget(): void {
    this.fresh.keys.clear();
    this.fresh.places.clear();
  }

  /** It leaves out what it has read since `forget`. */
  async readNew(wanted: string[], withSpares: boolean): Promise<Layers> {
    const takesAll = withSpares && this.totalValues() < MOST_SPARE_VALUES;
    const layers: Layers = new Map();
    this.isReading = true;
    for (const entry of this.entries) {
      if (this.fresh.keys.has(entry.key) || !(takesAll || wanted.includes(entry.key))) continue;
      layers.set(entry.key, await this.read(entry));
      this.fresh.keys.add(entry.key);
    }
    this.isReading = false;
    return layers;
  }

  private totalValues(): number {
    const sizes = this.entries.map((entry) => {
      const points = entry.set ? this.storeOf(entry.set).count : cellCount(this.axes);
      return points * (entry.source === "field" ? entry.recipes.flat().length : this.axes.length);
    });
    return sizes.reduce((a, b) => a + b, 0);
  }

  private async read(entry: Readable): Promise<Layer> {
    if (entry.source === "set") return { ...(await this.placesOf(entry.set)), fields: [] };
    const { name, kind, unit, place, recipes } = entry;
    const components = [];
    for (const [index, recipe] of recipes.entries()) {
      const values = inUnit(await this.valuesOf(recipe, place), unit.factor, entry.wide);
      components.push({ name: entry.components[index], values });
    }
    const field = { name, kind, unit: unit.label, components };
    if (place === "particles") return { ...(await this.placesOf(entry.set!)), fields: [field] };
    const frame = { ...this.loaded.run.moment, axes: this.axes };
    return typeof place === "number"
      ? { ...frame, order: place, positions: await this.latticeOf(place), fields: [field] }
      : { ...frame, fields: [{ ...field, place }] };
  }

  private async valuesOf(recipe: Term[][], place: StoredEntry["place"]): Promise<Float64Array> {
    const parts = new Map();
    for (const { part } of recipe.flat())
      if (!parts.has(part)) parts.set(part, await this.loaded.model.read(part));
    const cells = this.axes.map((axis) => axis.cells);
    if (typeof place === "number" || recipe[0].length > 1) return combine(recipe, parts, cells);
    const [{ values, shape }] = parts.values();
    const closed = place === "nodes" ? cells.map((count) => count + 1) : shape;
    return closePeriodic(values, shape, closed) as Float64Array;
  }

  private storeOf(set: string): ParticleStore {
    return this.loaded.run.particles.stores.find(({ definition }) => definition.name === set)!;
  }

  private async placesOf(name: string): Promise<Places> {
    const { model, run } = this.loaded;
    if (!this.fresh.places.has(name)) {
      const positions = [];
      for (const axis of this.axes) positions.push((await model.read(`${name}.${axis.name}`)).values);
      const [ids, store] = [(await model.read(`${name}.id`)).values, this.storeOf(name)];
      const axes = axesAround(await store.space(), this.axes);
      this.fresh.places.set(name, { ...run.moment, name, axes, positions, ids, spacing: store.spacing });
    }
    return this.fresh.places.get(name)!;
  }

  /** A param may bend the grid while the model runs, and `resize` may move it. */
  private async latticeOf(order: number): Promise<Float64Array[]> {
    const params = JSON.stringify([this.loaded.model.params, this.loaded.run.box.corners]);
    if (this.lattices.get(order)?.params !== params) {
      const { positions } = await cellContent({ axes: this.axes, order }, undefined, [], [], new Scales([]));
      await this.bend(positions);
      this.lattices.set(order, { params, positions });
    }
    return this.lattices.get(order)!.positions;
  }

  private async bend(positions: Float64Array[]): Promise<void> {
    const [{ map }] = this.loaded.model.axes;
    if (!map) return;
    const lookUp = await this.loaded.run.lookups.inSI(this.loaded.definition.grid!.site);
    for (let index = 0; index < positions[0].length; index++) {
      const image = map(
        positions.map((along) => along[index]),
        lookUp,
      );
      positions.forEach((along, axis) => (along[index] = image[axis]));
    }
  }
}
