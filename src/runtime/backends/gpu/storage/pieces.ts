// Moves regions of grid buffers between the heap and messages. They pass through the host, as WebGPU cannot lend its memory to MPI.
import type { Piece } from "../../../partition/part-device.js";
import { pointsIn } from "../../../support/arrays.js";
import type { Heaps } from "./heaps.js";
import { inThreeAxes, WORD } from "./layout.js";
import type { Resources } from "../resources.js";
import { PIECE, PIECE_SHADER } from "../wgsl/pieces.js";
import { WORKGROUP_THREADS } from "../wgsl/shapes.js";

export class PieceCopier {
  private room:
    | { words: number; message: GPUBuffer; readable: GPUBuffer; bindings: Map<GPUBuffer, GPUBindGroup> }
    | undefined;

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
    const { batch } = this.resources;
    const { first, words, message } = this.roomFor(pieces);
    batch.submit();
    batch.write([message, 0], bytes.subarray(first * WORD, (first + words) * WORD));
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
    const { resources, room } = this;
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
        return { words: needed, message, readable, bindings: new Map() };
      });
    }
    return { ...this.room!, first, words };
  }

  /** Lists of points go into the message from the word `listed` on. */
  private copy(pieces: Piece[], first: number, listed: number, inward: boolean): void {
    const { batch, device, pipelines } = this.resources;
    const { message, bindings } = this.room!;
    if (pieces.some(({ points }) => points)) batch.submit();
    for (const piece of pieces) {
      const { buffer, level, start, shape, offset, points } = piece;
      const { stride, plane } = this.heaps.layoutOn(level);
      const [heap, origin] = this.heaps.addressOf(buffer, 0, 0, 0, level);
      if (!bindings.has(heap)) bindings.set(heap, this.resources.bind({ heaps: [heap], scratch: message }));
      const block = batch.reserve(PIECE.words);
      const words = batch.integers.subarray(block);
      words.set(stride, PIECE.stride);
      words.set(inThreeAxes(shape, 1), PIECE.shape);
      words[PIECE.start] = start.reduce((at, index, axis) => at + index * stride[axis], origin);
      words[PIECE.offset] = offset / WORD - first;
      words[PIECE.planes] = this.heaps.planesOf(buffer);
      words[PIECE.plane] = plane;
      words[PIECE.inward] = Number(inward);
      words[PIECE.list] = points ? listed : 0;
      if (points) {
        batch.write([message, listed], points);
        listed += points.length;
      }
      const groups = Math.min(
        Math.ceil(this.wordsOf(piece) / WORKGROUP_THREADS),
        device.limits.maxComputeWorkgroupsPerDimension,
      );
      batch.dispatch(
        pipelines.get("piece", () => PIECE_SHADER),
        bindings.get(heap)!,
        block,
        [groups],
      );
    }
  }
}
