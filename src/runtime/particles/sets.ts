// What a host program asks of its particle sets: seeding, copying, and sorting now and then.
import type { Device, Plan } from "../backend.js";
import type { Axis, PointSetDefinition, Site } from "../definition.js";
import { GeocError } from "../error.js";
import { availableBytes, formatBytes } from "../memory.js";
import { Lattice, type Places } from "./lattice.js";
import { ListedPlaces, type Rows } from "./listed.js";
import { ParticleStore } from "./store.js";

const CANDIDATES_AT_ONCE = 2 ** 17;
/** Indices of particles are 32-bit on every back end. */
const MOST_PARTICLES = 2 ** 31 - 1;
/** The host's own lists, while it seeds or sorts. */
const HOST_BYTES_EACH = 32;
/** The steps between looks at the order. A look costs a read-back, so it is rare while little moves. */
const LOOK_EVERY = { least: 16, most: 256 };

export interface Seeding {
  set: number;
  /** The set that holds the places on trial. */
  candidates: number;
  /** Whether it is an error to find no place. */
  required: boolean;
  /** The places on trial, if a file lists them. */
  rows?: Rows;
  site: Site;
}

export interface ParticlesState {
  interval: number;
  sinceLook: number;
  /** An early checkpoint has a `spacing` in place of `perCell`, and no `unsorted`. */
  sets: {
    name: string;
    count: number;
    unsorted?: number;
    nextLabel: number;
    seedings: number;
    perCell?: number[];
    spacing?: number;
  }[];
}

export class ParticleSets {
  readonly stores: ParticleStore[];
  private interval = LOOK_EVERY.least;
  private sinceLook = 0;

  constructor(
    definitions: PointSetDefinition[],
    plan: Plan,
    device: Device,
    private readonly axes: Axis[],
    private readonly wait: () => Promise<void>,
  ) {
    this.stores = definitions.map((definition, id) => new ParticleStore(definition, id, plan, device, axes));
  }

  /** `judge` marks the candidates to keep. Returns the label of the first new particle. */
  async seed(
    { set, candidates, required, rows, site }: Seeding,
    [jitter, seed, ...perCell]: number[],
    judge: () => Promise<void>,
  ): Promise<number> {
    const [store, trial] = [this.stores[set], this.stores[candidates]];
    const regular = new Lattice(
      this.axes.map((axis) => axis.cells),
      perCell,
      jitter,
      [seed, set, store.seedings++],
      site,
    );
    const listed = rows && new ListedPlaces(rows, this.axes);
    const lattice = listed ?? regular;
    store.perCell = perCell;
    /** By batch: where in it the places are. */
    const accepted: Uint32Array[] = [];
    let count = 0;
    await this.wait();
    for (let first = 0; first < lattice.size; first += CANDIDATES_AT_ONCE) {
      const ordinals = new Float64Array(Math.min(CANDIDATES_AT_ONCE, lattice.size - first));
      for (let k = 0; k < ordinals.length; k++) ordinals[k] = first + k;
      trial.replace(lattice.places(ordinals), ordinals);
      await judge();
      await this.wait();
      accepted.push((await trial.living()).slice());
      count += accepted[accepted.length - 1].length;
      refuseTooMany(
        store,
        count,
        first + ordinals.length < lattice.size,
        site,
        "lower `per_cell`, or use fewer cells",
      );
    }
    trial.replace(lattice.places([]), []);
    if (required && !count) {
      const hint = rows
        ? `no row of ${rows.file} meets this condition: check its units and signs`
        : "no place in the grid meets this condition: check its units and signs, or use finer cells";
      throw new GeocError("model", `\`${store.definition.name}\` has no particles`, site, hint);
    }

    function* batches(): Iterable<{ places: Places; labels?: Float64Array }> {
      for (const [batch, kept] of accepted.entries()) {
        const ordinals = new Float64Array(kept);
        for (let k = 0; k < ordinals.length; k++) ordinals[k] += batch * CANDIDATES_AT_ONCE;
        const places = lattice.places(ordinals);
        listed?.refuseOutsiders(ordinals, places, site);
        // A particle from a file is labelled with its row.
        yield { places, labels: listed && ordinals };
      }
    }
    const firstLabel = store.nextLabel;
    await store.append(count, batches());
    if (listed) {
      store.nextLabel = listed.size;
      if (count) await store.tidy();
    }
    return firstLabel;
  }

  /** Copies the particles that a kernel has marked. Returns the label of the first copy. */
  async duplicate(set: number, isAnyMarked: boolean, site: Site): Promise<number> {
    const store = this.stores[set];
    const firstLabel = store.nextLabel;
    if (!isAnyMarked) return firstLabel;
    const chosen = await store.chosen();
    refuseTooMany(store, chosen.length, false, site, "copy fewer, or remove some as well");
    await store.copy(chosen);
    return firstLabel;
  }

  get state(): ParticlesState {
    const sets = this.declared.map(({ definition, count, unsorted, nextLabel, seedings, perCell }) => ({
      ...{ name: definition.name, count, unsorted, nextLabel, seedings, perCell },
    }));
    return { interval: this.interval, sinceLook: this.sinceLook, sets };
  }

  /** Their buffers then hold anything. */
  set state({ interval, sinceLook, sets }: ParticlesState) {
    [this.interval, this.sinceLook] = [interval, sinceLook];
    for (const { name, count, unsorted = 0, nextLabel, seedings, perCell, spacing } of sets) {
      const store = this.declared.find(({ definition }) => definition.name === name);
      if (!store) continue;
      store.resize(count);
      store.perCell = perCell ?? this.axes.map(({ width }) => width / spacing!);
      Object.assign(store, { unsorted, nextLabel, seedings });
    }
  }

  /** A set's candidates come after it, with the same name. */
  private get declared(): ParticleStore[] {
    const names = this.stores.map(({ definition }) => definition.name);
    return this.stores.filter((_, id) => names.indexOf(names[id]) === id);
  }

  /** Called once a step. It counts steps, not time, so that every run sorts at the same moments. */
  isDue(): boolean {
    return ++this.sinceLook >= this.interval;
  }

  async tidy(): Promise<void> {
    await this.wait();
    let sorted = false;
    for (const store of this.stores) if (store.count && (await store.tidy())) sorted = true;
    const next = sorted ? this.interval / 2 : 2 * this.interval;
    [this.interval, this.sinceLook] = [Math.min(Math.max(next, LOOK_EVERY.least), LOOK_EVERY.most), 0];
  }
}

function refuseTooMany(store: ParticleStore, added: number, more: boolean, site: Site, hint: string): void {
  const [count, available] = [store.count + added, availableBytes()];
  const needed = count * HOST_BYTES_EACH + added * store.bytesEach;
  if (needed <= available && count <= MOST_PARTICLES) return;
  const lack =
    needed > available
      ? `need ${formatBytes(needed)} of memory, but ${formatBytes(available)} is available`
      : `exceed the limit of ${MOST_PARTICLES}`;
  const title = `${more ? "the first " : ""}${count} particles of \`${store.definition.name}\` ${lack}`;
  throw new GeocError("model", title, site, hint);
}
