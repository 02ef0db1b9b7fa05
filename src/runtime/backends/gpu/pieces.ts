// Moves boxes of grid buffers between the heap and messages. They pass through the host, as WebGPU cannot lend its memory to MPI.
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
    this.copy(pieces, first, false);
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
    this.copy(pieces, first, true);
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
    if (!room || room.words < words) {
      if (room) resources.release([room.message, room.readable]);
      this.room = resources.failures.watch(() => {
        const [message, readable] = [
          resources.createStorage("message", words),
          resources.batch.createReadable(words),
        ];
        return { words, message, readable, bindings: resources.bind(heaps.buffers[0], message) };
      });
    }
    return { ...this.room!, first, words };
  }

  private copy(pieces: Piece[], first: number, inward: boolean): void {
    const { batch, device, pipelines } = this.resources;
    for (const piece of pieces) {
      const { buffer, level, start, shape, offset } = piece;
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
      const groups = Math.min(
        Math.ceil(this.wordsOf(piece) / WORKGROUP_THREADS),
        device.limits.maxComputeWorkgroupsPerDimension,
      );
      batch.dispatch(pipelines.piece!, this.room!.bindings, block, [groups]);
    }
  }
}
