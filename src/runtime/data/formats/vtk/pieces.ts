// A frame that several ranks wrote: an index, and a piece from each (see output/shared-folder.ts). It reads as one frame.
import { dirname, join } from "node:path";
import { intersect, volumeOf, type Box, type Range } from "../../../partition/boxes.js";
import { placeIn } from "../../../partition/gather.js";
import { decodeText } from "../../../support/decode.js";
import { readBytes } from "../../reading/bytes.js";
import { DataFile } from "../../reading/data-file.js";
import { LIMITS, requireFewPoints } from "../../reading/limits.js";
import { damaged, VtkFrame, type StoredFrame } from "./frame.js";
import { parseVtkXml, within, type XmlElement } from "./xml.js";

const SECTIONS = ["CellData", "PointData", "Points", "Coordinates"];

export class PiecedFrame implements StoredFrame {
  readonly kind: string;
  private readonly index: XmlElement;
  private readonly pieces: VtkFrame[];

  constructor(readonly file: DataFile) {
    const root = parseVtkXml(file, decodeText(readBytes(file, LIMITS.textBytes)));
    [this.index] = within(root, root.attributes.type ?? "");
    this.pieces = within(root, root.attributes.type ?? "", "Piece").map(({ attributes: { Source = "" } }) => {
      const piece = new DataFile(file.request, join(dirname(file.path), Source));
      return new VtkFrame(piece, readBytes(piece));
    });
    this.kind = this.pieces[0]?.kind;
    if (!this.pieces.length || this.pieces.some(({ kind }) => `P${kind}` !== this.index.tag))
      throw damaged(this, "Piece");
  }

  get points(): number {
    return this.pieces.reduce((sum, { points }) => sum + points, 0);
  }

  arrays(section: string): XmlElement[] {
    return this.pieces[0].arrays(section);
  }

  numbers(attribute: string, count: number): number[] {
    return this.pieces[0].numbers(attribute, count, this.index);
  }

  read(array: XmlElement | undefined, tuples: number, component = 0): Float64Array {
    requireFewPoints(this.file, tuples);
    const section = SECTIONS.find((each) => this.arrays(each).includes(array!));
    if (!section) throw damaged(this, "an array");
    const at = this.arrays(section).indexOf(array!);
    const readPiece = (piece: VtkFrame, count: number): Float64Array =>
      piece.read(piece.arrays(section)[at], count, component);
    if (this.index.attributes.WholeExtent) return this.onGrid(section, at, tuples, readPiece);
    const values = this.listed(readPiece);
    if (this.kind !== "PolyData") return values;
    // One process lists particles by their ids, which come last.
    const ids = this.listed((piece, count) => piece.read(piece.arrays("PointData").at(-1), count));
    return Float64Array.from(
      [...ids.keys()].sort((a, b) => ids[a] - ids[b]),
      (place) => values[place],
    );
  }

  private listed(readPiece: (piece: VtkFrame, count: number) => Float64Array): Float64Array {
    const values = new Float64Array(this.points);
    this.pieces.reduce(
      (start, piece) => (values.set(readPiece(piece, piece.points), start), start + piece.points),
      0,
    );
    return values;
  }

  private onGrid(
    section: string,
    at: number,
    tuples: number,
    readPiece: (piece: VtkFrame, count: number) => Float64Array,
  ): Float64Array {
    const boxOf = (frame: StoredFrame): Box => {
      const extent = frame.numbers("WholeExtent", 6);
      const nodes = [0, 1, 2].map((axis): Range => [extent[2 * axis], extent[2 * axis + 1]]);
      if (section === "Coordinates") return [nodes[at]];
      return section === "CellData"
        ? nodes.map(([first, last]) => [first, Math.max(first, last - 1)])
        : nodes;
    };
    const [whole, values, isFilled] = [boxOf(this), new Float64Array(tuples), new Float32Array(tuples)];
    for (const piece of this.pieces) {
      const box = boxOf(piece);
      if (String(intersect(box, whole)) !== String(box)) throw damaged(piece, "WholeExtent");
      const own = readPiece(piece, volumeOf(box));
      placeIn(values, whole, own, box);
      placeIn(isFilled, whole, new Float32Array(own.length).fill(1), box);
    }
    if (isFilled.includes(0)) throw damaged(this, "Piece");
    return values;
  }
}
