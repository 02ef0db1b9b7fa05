// Moves regions of grid buffers between the heap and messages. They pass through the host, as WebGPU cannot lend its memory to MPI.
import { PIECE, WORKGROUP_THREADS } from "../../../contract/shader-interface.js";
import type { Piece } from "../../partition/part-device.js";
import { pointsIn } from "../../support/arrays.js";
import type { Heaps } from "./heaps.js";
import { inThreeAxes, WORD } from "./layout.js";
import type { Resources } from "./resources.js";

export class PieceCopier {
  private room:
    { words: number; message: GPUBuffer; readable: GPUBuffer; bindings: GPUBindGroup } | undefined;

  constructor(
    private readonly resources: Resources,
    private readonly heaps: Heaps,
  ) {}

  /** Bytes between the pieces may be overwritten. */
  async pack(pieces: Piece[], bytes: Uint8Array): Promise<void> {
    if (!pieces.length) return;
    const { batch } = this.resources;
    const { first, words, message, readable } = this.roomFor(pieces);
    this.copy(pieces, first, words, false);
    batch.copy([message, 0], [readable, 0], words);
    const [content] = await batch.readBack([readable]);
    bytes.set(new Uint8Array(content, 0, words * WORD), first * WORD);
    readable.unmap();
  }

  unpack(pieces: Piece[], bytes: Uint8Array): void {
    if (!pieces.length) return;
    const { batch, device, failures } = this.resources;
    const { first, words, message } = this.roomFor(pieces);
    // A write goes straight to the queue, where it would overtake the copies that still wait.
    batch.submit();
    const source = bytes.buffer as ArrayBuffer;
    failures.watch(() =>
      device.queue.writeBuffer(message, 0, source, bytes.byteOffset + first * WORD, words * WORD),
    );
    this.copy(pieces, first, words, true);
  }

  dispose(): void {
    this.room?.readable.destroy();
  }

  private wordsOf({ buffer, shape }: Piece): number {
    return pointsIn(shape) * this.heaps.planesOf(buffer);
  }

  /** Pieces come in the order of their offsets. */
  private roomFor(pieces: Piece[]): {
    first: number;
    words: number;
    message: GPUBuffer;
    readable: GPUBuffer;
  } {
    const { resources, heaps, room } = this;
    const [first, last] = [pieces[0].offset / WORD, pieces.at(-1)!];
    const words = last.offset / WORD + this.wordsOf(last) - first;
    const needed = pieces.reduce((sum, { points }) => sum + (points?.length ?? 0), words);
    if (!room || room.words < needed) {
      if (room) resources.release([room.message, room.readable]);
      this.room = resources.failures.watch(() => {
        const [message, readable] = [
          resources.createStorage("message", needed),
          resources.batch.createReadable(needed),
        ];
        return { words: needed, message, readable, bindings: resources.bind(heaps.buffers[0], message) };
      });
    }
    return { ...this.room!, first, words };
  }

  /** Lists of points go into the message from the word `listed` on. */
  private copy(pieces: Piece[], first: number, listed: number, inward: boolean): void {
    const { batch, device, pipelines, failures } = this.resources;
    if (pieces.some(({ points }) => points)) batch.submit();
    for (const piece of pieces) {
      const { buffer, level, start, shape, offset, points } = piece;
      const { stride, plane } = this.heaps.layoutOn(level);
      const block = batch.reserve(PIECE.words);
      const words = batch.integers.subarray(block);
      words.set(stride, PIECE.stride);
      words.set(inThreeAxes(shape, 1), PIECE.shape);
      words[PIECE.start] = start.reduce(
        (at, index, axis) => at + index * stride[axis],
        this.heaps.startOf(buffer, level),
      );
      words[PIECE.offset] = offset / WORD - first;
      words[PIECE.planes] = this.heaps.planesOf(buffer);
      words[PIECE.plane] = plane;
      words[PIECE.inward] = Number(inward);
      words[PIECE.list] = points ? listed : 0;
      if (points) {
        const { buffer: source, byteOffset, byteLength } = points;
        const { message } = this.room!;
        failures.watch(() =>
          device.queue.writeBuffer(message, listed * WORD, source as ArrayBuffer, byteOffset, byteLength),
        );
        listed += points.length;
      }
      const groups = Math.min(
        Math.ceil(this.wordsOf(piece) / WORKGROUP_THREADS),
        device.limits.maxComputeWorkgroupsPerDimension,
      );
      batch.dispatch(pipelines.piece!, this.room!.bindings, block, [groups]);
    }
  }
}
