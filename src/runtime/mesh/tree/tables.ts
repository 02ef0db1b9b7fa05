// Works out the tables of one mesh, each when it is first asked for.
import { leadOf, TABLE_COLUMNS, type TableColumn, type TableName } from "../../../contract/tree-tables.js";
import { heirsOf, leavesUnder, sourcesIn } from "./lineage.js";
import { CENTRES, NODES, type Mesh } from "./mesh.js";
import { neighboursOf } from "./neighbours.js";

/** The meshes that some tables lead to. A level with no coarser or finer one has none of those. */
export interface Relatives {
  earlier?: Mesh;
  coarser?: Mesh;
  finer?: Tables;
}

type Numbers = Int32Array | Float32Array;

export class Tables {
  private readonly known = new Map<string, unknown>();

  constructor(
    readonly mesh: Mesh,
    private readonly relatives: Relatives,
  ) {}

  /** Room beyond the last point repeats the first, so that a kernel finds nothing amiss there. */
  fill({ name, location, column }: TableColumn, room: Float32Array): void {
    const isSearch = name === "root" || name === "branch";
    const [values, stride, first] = this.layoutOf({ name, location, column });
    const count = isSearch ? Math.min(room.length, values.length / stride) : this.mesh.count(location);
    if (!values.length) return void room.fill(0);
    if (values instanceof Float32Array || stride === 1) room.set(values.subarray(0, count));
    else pickColumn(values, stride, first, count, room);
    room.fill(name === "volume" ? 0 : room[0], count);
  }

  /** The rows of a column. */
  lengthOf(column: TableColumn): number {
    const [values, stride] = this.layoutOf(column);
    return values.length / stride;
  }

  /** A column at some points alone. */
  pick(column: TableColumn, points: Int32Array): Float32Array {
    const [values, stride, first] = this.layoutOf(column);
    const picked = new Float32Array(points.length);
    if (values.length)
      for (let at = 0; at < points.length; at++) picked[at] = values[first + stride * points[at]];
    return picked;
  }

  /** Visits the points of a location that a table leads to from one point. */
  follower(
    name: TableName,
    location: number,
    to: number,
  ): (point: number, visit: (other: number) => void) => void {
    const columns = Array.from({ length: TABLE_COLUMNS[name][location] }, (_, column) => ({
      name,
      location,
      column,
    }));
    const layouts = columns
      .filter((column) => leadOf(column)!.to === to)
      .map((column) => this.layoutOf(column));
    // A row of `finer` is padded with the first point, which counts for nothing.
    const [counts] = name === "finer" ? this.layoutOf({ name: "finer_count", location, column: 0 }) : [];
    return (point, visit) => {
      for (const [values, stride, first] of layouts) {
        const at = first + stride * point;
        if (at < values.length && (!counts || counts[at])) visit(values[at]);
      }
    };
  }

  /** The values, and the stride and start of the column among them. Only whole numbers are interleaved. */
  private layoutOf({ name, location, column }: TableColumn): [Numbers, number, number] {
    const { mesh, relatives } = this;
    const { tree } = mesh;
    const owners = mesh.owners[location];
    const columns = TABLE_COLUMNS[name][location];
    const whole = (make: () => Numbers): [Numbers, number, number] => [
      this.once(`${name} ${location}`, make),
      columns,
      column,
    ];
    switch (name) {
      case "own":
        return whole(() => owners.map((_, point) => point));
      case "position":
      case "arrival":
        return [mesh.positions[location][column], 1, 0];
      case "size":
        return whole(() => owners.map((leaf) => tree.size[leaf]));
      case "depth":
        return whole(() => owners.map((leaf) => Math.clz32(tree.size[leaf]) - Math.clz32(tree.outline.root)));
      case "volume":
        return whole(() => this.volumes(location));
      case "beside":
        return [this.neighbours(location, column >> 2), 4, column & 3];
      case "span":
      case "lean":
        return [this.distances(location, column)[name], 1, 0];
      case "root":
      case "branch":
        return whole(() => Int32Array.from(this.once("search", () => searchTables(mesh))[name]));
      case "corner":
        return [mesh.corners, 4, column];
      case "master":
        return [this.masters, 4, column];
      case "child":
        return whole(() => owners.map((leaf) => childNumber(mesh, leaf)));
      case "quadrant":
        return whole(() =>
          mesh.quadrants.map((leaf, at) =>
            leaf >= 0 && mesh.corners[4 * leaf + 3 - (at & 3)] === at >> 2 ? leaf : -1,
          ),
        );
      case "served":
        return whole(() => this.served());
      case "end":
        return [this.ends, 2, column];
      case "hangs":
        return whole(() => {
          const { ends } = this;
          const isApart = (along: Float32Array, node: number): boolean =>
            along[ends[2 * node]] !== along[node];
          return ends.map((_, at) => Number(isApart(mesh.positions[NODES][at & 1], at >> 1)));
        });
      case "hanger":
        return whole(() => this.hangers());
      case "source":
        return [this.sources("earlier", location), 4, column];
      case "coarser":
        return [this.sources("coarser", location), 4, column];
      case "finer":
      case "finer_count":
        return whole(() => {
          const { heirs, times } = this.once(`heirs ${location}`, () =>
            heirsOf(
              relatives.finer?.sources("coarser", location) ?? new Int32Array(),
              owners.length,
              columns,
            ),
          );
          return name === "finer" ? heirs : times;
        });
    }
  }

  private once<Result>(key: string, make: () => Result): Result {
    if (!this.known.has(key)) this.known.set(key, make());
    return this.known.get(key) as Result;
  }

  private sources(relative: "earlier" | "coarser", location: number): Int32Array {
    const other = this.relatives[relative];
    return this.once(`${relative} ${location}`, () => {
      if (!other) return new Int32Array();
      if (location === CENTRES) return leavesUnder(other, this.mesh);
      return sourcesIn(other, this.mesh, location, this.sources(relative, CENTRES));
    });
  }

  private neighbours(location: number, axis: number): Int32Array {
    return this.once(`beside ${location} ${axis}`, () => neighboursOf(this.mesh, location, axis));
  }

  private distances(location: number, axis: number): Record<"span" | "lean", Float32Array> {
    return this.once(`distances ${location} ${axis}`, () => {
      const { positions } = this.mesh;
      const [own, others] = [positions[location][axis], positions[location ^ (1 << axis)][axis]];
      return distancesOf(own, others, this.neighbours(location, axis));
    });
  }

  /** Each leaf shares its area evenly among its points. A hanging node passes its share on to the ends of its edge. */
  private volumes(location: number): Float32Array {
    const { mesh } = this;
    const volumes = new Float32Array(mesh.count(location));
    const points = location === NODES ? mesh.corners : mesh.faces[location >> 1];
    const ends = location === NODES ? this.ends : undefined;
    for (let leaf = 0; leaf < mesh.tree.count; leaf++) {
      const area =
        (mesh.edge(leaf, 0, 1) - mesh.edge(leaf, 0, 0)) * (mesh.edge(leaf, 1, 1) - mesh.edge(leaf, 1, 0));
      if (location === CENTRES) volumes[leaf] = area;
      else if (!ends) for (let slot = 0; slot < 4; slot++) volumes[points[4 * leaf + slot]] += area / 4;
      else
        for (let slot = 0; slot < 8; slot++)
          volumes[ends[2 * points[4 * leaf + (slot >> 1)] + (slot & 1)]] += area / 8;
    }
    return volumes;
  }

  /** Of the edge that a node hangs on. Any other node has itself twice. */
  private get ends(): Int32Array {
    return this.once("ends", () => {
      const { mesh } = this;
      const [xs, ys] = mesh.positions[NODES];
      const ends = new Int32Array(2 * xs.length);
      for (let node = 0; node < xs.length; node++) {
        const host = mesh.hostOf(node);
        for (let end = 0; end < 2; end++)
          ends[2 * node + end] = host < 0 ? node : mesh.cornerNear(host, xs[node], ys[node], 3 * end);
      }
      return ends;
    });
  }

  /** Each corner of a leaf, or for one that hangs, that corner of the leaf's parent. */
  private get masters(): Int32Array {
    return this.once("masters", () => {
      const { mesh, ends } = this;
      return mesh.corners.map((node, at) => {
        const shared = mesh.corners[(at & ~3) + childNumber(mesh, at >> 2)];
        return ends[2 * node] === shared ? ends[2 * node + 1] : ends[2 * node];
      });
    });
  }

  /** For each corner in turn, up to three leaves that have the node as that master. */
  private served(): Int32Array {
    const served = new Int32Array(12 * this.mesh.count(NODES)).fill(-1);
    this.masters.forEach((node, at) => (served[served.indexOf(-1, 12 * node + 3 * (at & 3))] = at >> 2));
    return served;
  }

  private hangers(): Int32Array {
    const hangers = new Int32Array(4 * this.mesh.count(NODES)).fill(-1);
    this.ends.forEach((end, at) => {
      if (end !== at >> 1) hangers[hangers.indexOf(-1, 4 * end)] = at >> 1;
    });
    return hangers;
  }
}

/** Of each level, finest first. */
export function tablesOf(meshes: Mesh[]): Tables[] {
  const tables: Tables[] = [];
  for (const [level, mesh] of meshes.entries())
    tables.push(new Tables(mesh, { finer: tables[level - 1], coarser: meshes[level + 1] }));
  return tables;
}

function pickColumn(
  values: Int32Array,
  stride: number,
  first: number,
  count: number,
  room: Float32Array,
): void {
  for (let point = 0, at = first; point < count; point++, at += stride) room[point] = values[at];
}

/** From the neighbours behind to those ahead, and how much of that way the point lies. */
function distancesOf(
  own: Float32Array,
  others: Float32Array,
  beside: Int32Array,
): Record<"span" | "lean", Float32Array> {
  const [span, lean] = [new Float32Array(own.length), new Float32Array(own.length)];
  for (let point = 0, at = 0; point < own.length; point++, at += 4) {
    const behind = Math.abs(own[point] - (others[beside[at]] + others[beside[at + 1]]) / 2);
    span[point] = behind + Math.abs((others[beside[at + 2]] + others[beside[at + 3]]) / 2 - own[point]);
    lean[point] = behind / span[point];
  }
  return { span, lean };
}

/** Which corner a leaf shares with its parent. */
function childNumber({ tree: { start, size } }: Mesh, leaf: number): number {
  return (start[0][leaf] & size[leaf] ? 1 : 0) + (start[1][leaf] & size[leaf] ? 2 : 0);
}

/** An entry is a leaf, or the complement of a row of `branch`, which has an entry for each child. */
export type Search = Record<"root" | "branch", number[]>;

/** `cells` holds the first and last declared cell along each axis, and is by default all of them. */
export function searchTables({ tree }: Mesh, cells?: number[][]): Search {
  const { extent, root: width } = tree.outline;
  const [root, branch]: number[][] = [[], []];
  const entryFor = (x: number, y: number, size: number): number => {
    const leaf = tree.leafAt(x, y);
    if (tree.size[leaf] >= size) return leaf;
    const first = branch.push(0, 0, 0, 0) - 4;
    for (let child = 0; child < 4; child++)
      branch[first + child] = entryFor(x + ((child & 1) * size) / 2, y + ((child >> 1) * size) / 2, size / 2);
    return ~(first / 4);
  };
  const [[left, right], [bottom, top]] = cells ?? extent.map((length) => [0, length / width - 1]);
  for (let y = bottom; y <= top; y++)
    for (let x = left; x <= right; x++) root.push(entryFor(x * width, y * width, width));
  return { root, branch };
}
