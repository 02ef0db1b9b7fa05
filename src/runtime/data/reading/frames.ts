// The option `frame`.
import { plural } from "../../../contract/format.js";
import type { DataFile } from "./data-file.js";

/** From 0. `holder` names what has the frames. */
export function frameIndex(file: DataFile, frame: number, count: number, holder: string): number {
  const index = frame < 0 ? count + frame : frame;
  if (Number.isInteger(index) && index >= 0 && index < count) return index;
  throw file.error(
    `there is no frame ${frame}, as ${holder} has ${plural(count, "frame")}`,
    count
      ? `write \`frame: 0\` for the first, and \`frame: ${count - 1}\` or \`frame: -1\` for the last`
      : undefined,
  );
}

export function requireNoFrame(file: DataFile): void {
  if (file.request.options.frame !== undefined)
    throw file.error("this file is not a series, so it has no frames", "leave out `frame`");
}
