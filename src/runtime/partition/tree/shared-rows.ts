// The storage of a quadtree under MPI. To its meshes, saves and checkpoints it looks like that of one process.
import type { Mesh } from "../../mesh/tree/mesh.js";
import { roomFor, type Rows } from "../../mesh/tree/rows.js";
import type { Values } from "../../support/arrays.js";
import { boxFrom } from "../boxes.js";
import { SplitDevice } from "../device.js";
import type { TreePart } from "./part.js";

export class SharedRows implements Rows {
  readonly device: SplitDevice;
  readonly rooms: number[][] = [];

  constructor(
    private readonly part: TreePart,
    meshes: Mesh[],
  ) {
    this.device = new SplitDevice(part);
    this.setRooms(meshes.map(roomFor));
  }

  read(buffer: number, location: number, count: number): Promise<Values> {
    return this.part.read(buffer, boxFrom([count]), { location });
  }

  pointIn(slot: number, location: number, level: number): number {
    return this.part.rowOn(level).points[location][slot];
  }

  async restore(meshes: Mesh[], rooms: number[]): Promise<void> {
    await this.part.moveTo(meshes, []);
    this.setRooms(rooms);
  }

  /** Each rank carries the fields to its part of the new mesh, from wherever they lie. That also balances the load. */
  async moveTo(
    _earlier: Mesh,
    meshes: Mesh[],
    carried: number[],
    carry: () => Promise<void>,
  ): Promise<boolean> {
    const { part } = this;
    const isBlank = await part.areZero(carried);
    if (!isBlank) {
      await part.expect(meshes[0], carried);
      await carry();
    }
    await part.moveTo(meshes, carried);
    for (const buffer of carried)
      for (const level of meshes.keys())
        if (level ? part.plan.buffers[buffer].levelled : isBlank) part.clear(buffer, level);
    this.setRooms(meshes.map(roomFor));
    return !isBlank;
  }

  private setRooms(rooms: number[]): void {
    this.rooms.splice(0, rooms.length, ...rooms.map((room) => [room]));
  }
}
