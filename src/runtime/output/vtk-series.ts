// Numbered VTK files and the .pvd index that makes them one time series in ParaView.

import type { Moment } from "../frames/observer.js";
import { replaceFile } from "./disk.js";
import { numberedName } from "./file-names.js";
import type { Journal } from "./journal.js";
import { escapeXml } from "./xml.js";

export interface VtkFormat<Content> {
  extension: string;
  write(path: string, frame: Content): void;
}

export interface SeriesState {
  stem: string;
  frames: { time: number; name: string }[];
}

export class VtkSeries {
  /** The path of the index, once it exists. */
  file: string | undefined;

  constructor(
    private readonly journal: Journal,
    readonly state: SeriesState,
  ) {}

  add<Content extends Moment>(frame: Content, format: VtkFormat<Content>): void {
    const { stem, frames } = this.state;
    const name = numberedName(stem, frames.length, format.extension);
    format.write(this.journal.claim(name), frame);
    frames.push({ time: frame.time, name });
    this.writeIndex();
  }

  writeIndex(): void {
    const path = this.journal.claim(`${this.state.stem}.pvd`);
    replaceFile(path, (write) => write(this.index()));
    this.file = path;
  }

  private index(): string {
    const { frames } = this.state;
    // ParaView would merge frames that share a time, and reorder those that go back.
    const hasClock = frames.every(
      ({ time }, i) => Number.isFinite(time) && (i === 0 || time > frames[i - 1].time),
    );
    return [
      '<?xml version="1.0"?>',
      '<VTKFile type="Collection" version="1.0" byte_order="LittleEndian">',
      "  <Collection>",
      ...frames.map(
        ({ time, name }, i) =>
          `    <DataSet timestep="${hasClock ? time : i}" part="0" file="${escapeXml(name)}"/>`,
      ),
      "  </Collection>",
      "</VTKFile>",
      "",
    ].join("\n");
  }
}
