// Keeps the tables on the device up to date. A table is made only on the levels where some kernel has read it.
import type { TreeDefinition } from "../../../contract/definition.js";
import type { Plan } from "../../../contract/plan.js";
import { isOfNextMesh, type TableColumn } from "../../../contract/tree-tables.js";
import type { RowDevice } from "./device.js";
import type { Mesh } from "./mesh.js";
import { Tables, tablesOf } from "./tables.js";

export class TableSupply {
  /** By buffer. */
  private readonly columns: Map<number, TableColumn>;
  /** These three are by level. */
  private tables: Tables[] = [];
  private served: Set<number>[] = [];
  private wanted: Set<number>[] = [];
  /** Of the mesh that `adapt` is bringing in. */
  private next?: Tables;
  private room = new Float32Array();

  constructor(
    definition: TreeDefinition,
    private readonly plan: Plan,
    private readonly device: RowDevice,
    meshes: Mesh[],
  ) {
    this.columns = new Map(definition.tables.map((table) => [table.buffer, table]));
    this.startAgain(meshes);
  }

  /** It writes nothing until the next launch, so a checkpoint may fill the device in between. */
  startAgain(meshes: Mesh[]): void {
    this.served = meshes.map(() => new Set());
    this.wanted = meshes.map(() => new Set());
    this.moveTo(meshes);
  }

  /** Writes what a kernel reads, for this mesh and all later ones. It gives the seconds that this took. */
  serveKernel(kernel: number, level: number): number {
    if (this.served[level].has(kernel)) return 0;
    this.served[level].add(kernel);
    const { reads, samples = [] } = this.plan.kernels[kernel];
    return this.serve([...reads.map((buffer) => ({ buffer, level: 0 })), ...samples], level);
  }

  /** The same for any buffers, each on a level that is counted from the given one. */
  serve(reads: { buffer: number; level: number }[], level: number): number {
    let began: number | undefined;
    for (const { buffer, level: offset } of reads) {
      const wanted = this.wanted[level + offset];
      if (!wanted || wanted.has(buffer) || !this.columns.has(buffer)) continue;
      // Any write first runs the kernels that are queued, whose time is not that of the tables.
      if (began === undefined) this.device.write(buffer, [1], new Float32Array(1), { level: level + offset });
      began ??= performance.now();
      wanted.add(buffer);
      this.write(level + offset, [buffer]);
    }
    return began === undefined ? 0 : (performance.now() - began) / 1000;
  }

  /** Readies the finest level to carry the fields to a mesh. */
  expect(mesh: Mesh, isErased: boolean): void {
    this.next = new Tables(mesh, { earlier: this.tables[0].mesh });
    this.write(
      0,
      [...this.wanted[0]].filter((buffer) => isErased || isOfNextMesh(this.columns.get(buffer)!.name)),
    );
  }

  moveTo(meshes: Mesh[]): void {
    [this.tables, this.next] = [tablesOf(meshes), undefined];
    for (const level of meshes.keys()) this.write(level, this.wanted[level]);
  }

  private write(level: number, buffers: Iterable<number>): void {
    const length = this.device.lengthOn(level);
    if (this.room.length < length) this.room = new Float32Array(length);
    const row = this.room.subarray(0, length);
    for (const buffer of buffers) {
      const column = this.columns.get(buffer)!;
      const tables = isOfNextMesh(column.name) ? this.next : this.tables[level];
      if (!tables) continue;
      tables.fill(column, row);
      const values = this.plan.buffers[buffer].wide ? Float64Array.from(row) : row;
      this.device.write(buffer, [row.length], values, { level });
    }
  }
}
