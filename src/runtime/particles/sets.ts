// What a host program asks of its particle sets: seeding, and sorting now and then.
import type { Device, Plan } from "../backend.js";
import type { Axis, PointSetDefinition, Site } from "../definition.js";
import { GeocError } from "../error.js";
import { availableBytes, formatBytes } from "../memory.js";
import { Lattice } from "./lattice.js";
import { ListedPlaces, type Rows } from "./listed.js";
import { ParticleStore } from "./store.js";

const CANDIDATES_AT_ONCE = 2 ** 17;
/** Indices of particles are 32-bit on every back end. */
const MOST_PARTICLES = 2 ** 31 - 1;
/** The host's own lists of places, while it seeds. */
const SEEDING_BYTES_EACH = 80;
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
  /** An early checkpoint has a `spacing` in place of `perCell`. */
  sets: {
    name: string;
    count: number;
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
    const accepted: Float64Array[] = [];
    let count = 0;
    await this.wait();
    for (let first = 0; first < lattice.size; first += CANDIDATES_AT_ONCE) {
      const ordinals = new Float64Array(Math.min(CANDIDATES_AT_ONCE, lattice.size - first)).map(
        (_, k) => first + k,
      );
      trial.replace(lattice.places(ordinals), ordinals);
      await judge();
      await this.wait();
      const keep = await trial.read(trial.definition.alive!);
      accepted.push(ordinals.filter((_, k) => keep[k] > 0.5));
      count += accepted[accepted.length - 1].length;
      refuseTooMany(store, count, first + ordinals.length < lattice.size, site);
    }
    trial.replace(lattice.places([]), []);
    if (required && !count) {
      const hint = rows
        ? `no row of ${rows.file} meets this condition: check its units and signs`
        : "no place in the grid meets this condition: check its units and signs, or use finer cells";
      throw new GeocError("model", `\`${store.definition.name}\` has no particles`, site, hint);
    }

    const ordinals = new Float64Array(count);
    accepted.reduce((at, part) => (ordinals.set(part, at), at + part.length), 0);
    const [firstLabel, places] = [store.nextLabel, lattice.places(ordinals)];
    listed?.refuseOutsiders(ordinals, places, site);
    // A particle from a file is labelled with its row.
    await store.append(places, listed && ordinals);
    if (listed) {
      store.nextLabel = listed.size;
      if (count) await store.tidy();
    }
    return firstLabel;
  }

  get state(): ParticlesState {
    const sets = this.declared.map(({ definition, count, nextLabel, seedings, perCell }) => ({
      ...{ name: definition.name, count, nextLabel, seedings, perCell },
    }));
    return { interval: this.interval, sinceLook: this.sinceLook, sets };
  }

  /** Their buffers then hold anything. */
  set state({ interval, sinceLook, sets }: ParticlesState) {
    [this.interval, this.sinceLook] = [interval, sinceLook];
    for (const { name, count, nextLabel, seedings, perCell, spacing } of sets) {
      const store = this.declared.find(({ definition }) => definition.name === name);
      if (!store) continue;
      store.resize(count);
      store.perCell = perCell ?? this.axes.map(({ width }) => width / spacing!);
      Object.assign(store, { nextLabel, seedings });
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

function refuseTooMany(store: ParticleStore, added: number, more: boolean, site: Site): void {
  const [count, available] = [store.count + added, availableBytes()];
  const needed = count * store.bytesEach + added * SEEDING_BYTES_EACH;
  if (needed <= available && count <= MOST_PARTICLES) return;
  const lack =
    needed > available
      ? `need ${formatBytes(needed)} of memory, but ${formatBytes(available)} is available`
      : `exceed the limit of ${MOST_PARTICLES}`;
  const title = `${more ? "the first " : ""}${count} particles of \`${store.definition.name}\` ${lack}`;
  throw new GeocError("model", title, site, "lower `per_cell`, or use fewer cells");
}
