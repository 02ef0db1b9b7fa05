// The quadtree of a run: its meshes on every level, the storage that holds them, and the change from one to the next.
import type { Axis, TreeDefinition } from "../../../contract/definition.js";
import type { Site } from "../../../contract/measure.js";
import type { Kernels } from "../../../contract/plan.js";
import { BackendError, type Backend } from "../../backends/backend.js";
import { GeocError } from "../../error.js";
import { availableBytes, formatBytes } from "../../run/memory.js";
import type { Values } from "../../support/arrays.js";
import { AXIS_NAMES } from "../grid.js";
import { RowDevice } from "./device.js";
import { Mesh, NODES } from "./mesh.js";
import { Quadtree, type Outline } from "./quadtree.js";
import { TableSupply } from "./supply.js";

/** Kernels sweep the spare room too, so there is little. A row is cut once it is `loose` times what is needed. */
const ROOM = { spare: 1.1, loose: 1.3, least: 64 };
/** Tables hold halves of the finest cells in single precision. */
const MOST_FINEST_CELLS = 2 ** 22;
/** Their nodes, with room to spare, must be numbered exactly in single precision. */
const MOST_LEAVES = 12_000_000;
/** What the host takes for each leaf while it makes the tables. */
const HOST_BYTES = 1000;

export interface TreeState {
  splits: string;
  rooms: number[];
}

/** `marks` and `carried` are buffers of the device, and `buffer` is a number of cells. */
export interface Adaptation {
  marks: number;
  carried: number[];
  buffer: number;
  site: Site;
}

/** Each launches sweeps and waits. The first takes the buffers in `carried` to the new mesh, and a second amends them there. */
type Transfer = (() => Promise<void>)[];

interface Setting {
  definition: TreeDefinition;
  kernels: Kernels;
  backend: Backend;
  /** In SI. */
  axes: Axis[];
}

export class AdaptiveGrid {
  /** The time that `adapt` has taken, with that of the tables which it left until they were needed. */
  seconds = 0;
  private isAdapting = false;
  private readonly tables: TableSupply;

  /** `meshes` are finest first. */
  private constructor(
    private readonly setting: Setting,
    readonly device: RowDevice,
    private meshes: Mesh[],
  ) {
    this.tables = new TableSupply(setting.definition, setting.kernels.plan, device, meshes);
    const count = (seconds: number): void => void (this.seconds += this.isAdapting ? 0 : seconds);
    device.watcher = {
      launch: (kernel, level) => count(this.tables.serveKernel(kernel, level)),
      // A table may be saved as it is.
      read: (buffer, level) => count(this.tables.serve([{ buffer, level: 0 }], level)),
    };
  }

  /** `site` is that of the grid. */
  static async load(setting: Setting, site: Site): Promise<AdaptiveGrid> {
    const outline = outlineOf(setting, site);
    const cells = setting.axes[0].cells * setting.axes[1].cells;
    refuseTooLarge(setting, cells, `a quadtree of ${cells} cells`, site, "use fewer `cells`");
    const meshes = meshesFrom(setting, Quadtree.uniform(outline));
    const device = await RowDevice.load(setting.backend, setting.kernels, meshes.map(roomFor));
    return new AdaptiveGrid(setting, device, meshes);
  }

  get mesh(): Mesh {
    return this.meshes[0];
  }

  get levels(): number {
    return levelCount(this.mesh.tree);
  }

  get state(): TreeState {
    return { splits: this.mesh.tree.describe(), rooms: this.device.rooms.flat() };
  }

  /** The rows are as long as they were, since that sets the order of sums. */
  async restore({ splits, rooms }: TreeState): Promise<void> {
    this.meshes = meshesFrom(this.setting, Quadtree.from(this.mesh.tree.outline, splits));
    await this.device.reload(
      this.meshes.map((mesh, level) => rooms[level] ?? roomFor(mesh)),
      [],
      0,
    );
    this.tables.startAgain(this.meshes);
  }

  /** The shape of all the storage on a level. */
  rowOf(level: number): number[] {
    return [this.device.lengthOn(level)];
  }

  /** The coordinate of each point of a location along an axis, in SI. */
  positions(location: number, axis: number, level = 0): number[] {
    const { min, max } = this.setting.axes[axis];
    const { tree, positions } = this.meshes[level];
    return Array.from(
      positions[location][axis],
      (at) => min + ((max - min) * at) / tree.outline.extent[axis],
    );
  }

  async adapt({ marks, carried, buffer, site }: Adaptation, when: string, transfer: Transfer): Promise<void> {
    if (!(Number.isInteger(buffer) && buffer >= 0))
      throw new GeocError(
        "run",
        `a buffer of ${buffer} cells is impossible`,
        site,
        "give a whole number, at least 0",
      );
    const began = performance.now();
    this.isAdapting = true;
    const { tree: earlier } = this.mesh;
    const tree = earlier.adapted(await this.device.read(marks, [earlier.count]), buffer);
    const [what, hint] = [
      `refining to ${tree.count} cells${when}`,
      "lower `refinements`, or split fewer cells",
    ];
    if (tree.count > earlier.count) refuseTooLarge(this.setting, tree.count, what, site, hint, "run");
    try {
      if (!tree.equals(earlier)) await this.moveTo(meshesFrom(this.setting, tree), carried, transfer);
    } catch (error) {
      // A process or a device may have less memory than the machine has free.
      if (!(error instanceof BackendError && tree.count > earlier.count)) throw error;
      throw new GeocError("run", `${what} failed: ${error.message}`, site, hint);
    }
    this.isAdapting = false;
    this.seconds += (performance.now() - began) / 1000;
  }

  private async moveTo(meshes: Mesh[], carried: number[], [carry, amend]: Transfer): Promise<void> {
    const { device, tables } = this;
    // The first meshes are usually made before any field has a value.
    const isBlank = await this.areZero(carried);
    // While the fields are carried, the finest row holds both meshes.
    const needs = meshes.map((mesh, level) => Math.max(pointsIn(mesh), level ? 0 : pointsIn(this.mesh)));
    const rooms = device.rooms.flat();
    const fits =
      needs.every((need, level) => need < rooms[level]) && rooms[0] <= ROOM.loose * needs[0] + ROOM.least;
    if (!fits) {
      const kept = Math.min(rooms[0], withSpareRoom(needs[0]));
      await device.reload(needs.map(withSpareRoom), isBlank ? [] : carried, kept);
    }
    if (!isBlank) {
      tables.expect(meshes[0], !fits);
      await carry();
    }
    this.meshes = meshes;
    tables.moveTo(meshes);
    if (!isBlank) await amend?.();
    if (fits) this.clearCoarser(carried);
  }

  private async areZero(buffers: number[]): Promise<boolean> {
    for (const buffer of buffers) {
      const values = await this.device.read(buffer, this.rowOf(0));
      if (!isZero(values)) return false;
    }
    return true;
  }

  /** Their points have new numbers, so what they held means nothing. */
  private clearCoarser(buffers: number[]): void {
    const levelled = buffers.filter((buffer) => this.setting.kernels.plan.buffers[buffer].levelled);
    for (let level = 1; level < this.meshes.length; level++) {
      const [shape, zeros] = [this.rowOf(level), new Float32Array(this.device.lengthOn(level))];
      for (const buffer of levelled) this.device.write(buffer, shape, zeros, { level });
    }
  }
}

function isZero(values: Values): boolean {
  let at = 0;
  while (at < values.length && values[at] === 0) at++;
  return at === values.length;
}

/** No other place has as many points as the nodes. */
const pointsIn = (mesh: Mesh): number => mesh.count(NODES);
const withSpareRoom = (points: number): number =>
  ROOM.least * Math.ceil((ROOM.spare * points + 1) / ROOM.least);
const roomFor = (mesh: Mesh): number => withSpareRoom(pointsIn(mesh));
const levelCount = ({ top }: Quadtree): number => Math.max(1, Math.log2(top));

function outlineOf({ definition, axes }: Setting, site: Site): Outline {
  const root = 2 ** definition.refinements;
  const extent = axes.map(({ cells }) => cells * root);
  const axis = extent.findIndex((cells) => cells > MOST_FINEST_CELLS);
  if (axis < 0) return { extent, root };
  throw new GeocError(
    "model",
    `${extent[axis]} of the finest cells would lie along ${AXIS_NAMES[axis]}`,
    site,
    `the limit is ${MOST_FINEST_CELLS}: lower \`refinements\``,
  );
}

const hasLevels = ({ kernels }: Setting): boolean => kernels.plan.buffers.some(({ levelled }) => levelled);

function meshesFrom(setting: Setting, tree: Quadtree): Mesh[] {
  const meshes = [new Mesh(tree)];
  while (hasLevels(setting) && meshes.length < levelCount(tree))
    meshes.push(new Mesh(meshes.at(-1)!.tree.coarsened()));
  return meshes;
}

/** It goes by the leaves alone, since even numbering the other points takes memory. */
function refuseTooLarge(
  setting: Setting,
  leaves: number,
  what: string,
  site: Site,
  hint: string,
  kind: GeocError["kind"] = "model",
): void {
  const room = withSpareRoom(1.25 * leaves);
  const coarser = hasLevels(setting) ? [[Math.ceil(room / 2)]] : [];
  const needed = setting.backend.bytesNeeded(setting.kernels.plan, [room], coarser) + HOST_BYTES * leaves;
  const available = availableBytes();
  if (needed > available) {
    const title = `${what} needs ${formatBytes(needed)} of memory, but ${formatBytes(available)} is available`;
    throw new GeocError(kind, title, site, hint);
  }
  if (leaves > MOST_LEAVES)
    throw new GeocError(kind, `${what} passes the limit of ${MOST_LEAVES} leaves`, site, hint);
}
