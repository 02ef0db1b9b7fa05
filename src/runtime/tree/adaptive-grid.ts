// The quadtree of a run: its meshes on every level, the storage that holds them, and the change from one to the next.
import type { Backend, Kernels } from "../backend.js";
import type { Axis, Site, TreeDefinition } from "../definition.js";
import { GeocError } from "../error.js";
import { AXIS_NAMES, MOST_CELLS_ALONG_AN_AXIS } from "../grid.js";
import { availableBytes, formatBytes } from "../memory.js";
import { RowDevice } from "./device.js";
import { LOCATIONS, Mesh } from "./mesh.js";
import { Quadtree, type Outline } from "./quadtree.js";
import { isOfNextMesh } from "./table-names.js";
import { Tables } from "./tables.js";

/** Kernels sweep the spare room too, so there is little. A row is cut once it is `loose` times what is needed. */
const ROOM = { spare: 1.1, loose: 1.3, least: 64 };
/** Tables hold halves of the finest cells in single precision. */
const MOST_FINEST_CELLS = 2 ** 22;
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

interface Setting {
  definition: TreeDefinition;
  kernels: Kernels;
  backend: Backend;
  /** In SI. */
  axes: Axis[];
}

export class AdaptiveGrid {
  /** The time that `adapt` has taken. */
  seconds = 0;
  /** Of the finest level. */
  private tables!: Tables;

  /** `meshes` are finest first. */
  private constructor(
    private readonly setting: Setting,
    readonly device: RowDevice,
    private meshes: Mesh[],
  ) {
    this.writeTables();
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
    this.writeTables();
  }

  /** The shape of all the storage on a level. */
  rowOf(level: number): number[] {
    return [this.device.rooms[level][0] + 1];
  }

  /** The coordinate of each point of a location along an axis, in SI. */
  positions(location: number, axis: number, level = 0): number[] {
    const { min, max } = this.setting.axes[axis];
    const { tree, positions } = this.meshes[level];
    return positions[location][axis].map((at) => min + ((max - min) * at) / tree.outline.extent[axis]);
  }

  /** `carry` launches the sweeps that take the buffers in `carried` to the new mesh, and waits for them. */
  async adapt(
    { marks, carried, buffer, site }: Adaptation,
    when: string,
    carry: () => Promise<void>,
  ): Promise<void> {
    if (!(Number.isInteger(buffer) && buffer >= 0))
      throw new GeocError(
        "run",
        `a buffer of ${buffer} cells is impossible`,
        site,
        "give a whole number, at least 0",
      );
    const began = performance.now();
    const { setting, device, mesh: earlier } = this;
    const tree = earlier.tree.adapted(await device.read(marks, [earlier.tree.count]), buffer);
    if (!tree.equals(earlier.tree)) {
      const what = `refining to ${tree.count} cells${when}`;
      if (tree.count > earlier.tree.count)
        refuseTooLarge(setting, tree.count, what, site, "lower `refinements`, or split fewer cells", "run");
      const meshes = meshesFrom(setting, tree);
      // While the fields are carried, the finest row holds both meshes.
      const needs = meshes.map((mesh, level) => Math.max(pointsIn(mesh), level ? 0 : pointsIn(earlier)));
      const rooms = device.rooms.flat();
      if (
        needs.some((need, level) => need >= rooms[level]) ||
        rooms[0] > ROOM.loose * needs[0] + ROOM.least
      ) {
        await device.reload(needs.map(withSpareRoom), carried, Math.min(rooms[0], withSpareRoom(needs[0])));
        this.write(this.tables, 0, false);
      }
      this.write(new Tables(meshes[0], { earlier }), 0, true);
      await carry();
      this.meshes = meshes;
      this.writeTables();
      this.clearCoarser(carried);
    }
    this.seconds += (performance.now() - began) / 1000;
  }

  /** Their points have new numbers, so what they held means nothing. */
  private clearCoarser(buffers: number[]): void {
    const levelled = buffers.filter((buffer) => this.setting.kernels.plan.buffers[buffer].levelled);
    for (let level = 1; level < this.meshes.length; level++) {
      const [shape, zeros] = [this.rowOf(level), new Float32Array(this.rowOf(level)[0])];
      for (const buffer of levelled) this.device.write(buffer, shape, zeros, { level });
    }
  }

  private writeTables(): void {
    let finer: Tables | undefined;
    for (const [level, mesh] of this.meshes.entries()) {
      finer = new Tables(mesh, { finer, coarser: this.meshes[level + 1] });
      this.write(finer, level, false);
      if (!level) this.tables = finer;
    }
  }

  private write(tables: Tables, level: number, ofNextMesh: boolean): void {
    const { definition, kernels } = this.setting;
    const row = new Float32Array(this.device.rooms[level][0] + 1);
    for (const { buffer, ...column } of definition.tables) {
      const { wide, levelled } = kernels.plan.buffers[buffer];
      if (isOfNextMesh(column.name) !== ofNextMesh || (level && !levelled)) continue;
      tables.fill(column, row);
      this.device.write(buffer, [row.length], wide ? Float64Array.from(row) : row, { level });
    }
  }
}

const pointsIn = (mesh: Mesh): number => Math.max(...LOCATIONS.map((location) => mesh.count(location)));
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
  if (room > MOST_CELLS_ALONG_AN_AXIS)
    throw new GeocError(kind, `${what} passes the limit of ${MOST_CELLS_ALONG_AN_AXIS} points`, site, hint);
}
