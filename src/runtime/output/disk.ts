// Every write to the output folder goes through here, so that every failure is an OutputError.

import {
  appendFileSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  truncateSync,
  unlinkSync,
  writeSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { orNothing } from "../support/or-nothing.js";

/** The file system refused a write. The message is meant for the user. */
export class OutputError extends Error {
  override name = "OutputError";
}

export type Write = (data: string | Uint8Array) => void;

/** A file that is written beside its place, and then put there in one step. Its folder is made if need be. */
export class Draft {
  readonly write: Write;
  private readonly draft: string;
  private file: number | undefined;

  constructor(private readonly path: string) {
    makeFolder(dirname(path));
    this.draft = `${path}.part`;
    this.file = attempt(`write ${path}`, () => openSync(this.draft, "w"));
    const write = writerAt(this.file, 0);
    this.write = (data) => attempt(`write ${path}`, () => write(data));
  }

  /** A `durable` file survives a loss of power. The file that it replaces takes the path `previous`. */
  commit({ durable = false, previous }: { durable?: boolean; previous?: string } = {}): void {
    attempt(`write ${this.path}`, () => {
      if (durable) fsyncSync(this.file!);
      this.close();
      if (previous && existsSync(this.path)) renameSync(this.path, previous);
      renameSync(this.draft, this.path);
    });
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.close();
    rmSync(this.draft, { force: true });
  }

  private close(): void {
    const { file } = this;
    this.file = undefined;
    if (file !== undefined) closeSync(file);
  }
}

/** A reader sees the old file or the new, never a part. */
export function replaceFile(path: string, fill: (write: Write) => void): void {
  const draft = new Draft(path);
  try {
    attempt(`write ${path}`, () => fill(draft.write));
    draft.commit();
  } finally {
    draft.discard();
  }
}

export function makeFolder(folder: string): void {
  attempt(`create the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
}

export function moveFile(from: string, to: string): void {
  makeFolder(dirname(to));
  attempt(`move ${from} to ${to}`, () => renameSync(from, to));
}

/** Writes lines from a byte position to the end of the file. If the disk fills, the file still ends with a whole line. */
export function writeLinesAt(path: string, position: number, lines: string): void {
  attempt(`write ${path}`, () => {
    const bytes = Buffer.from(lines);
    const earlier = Buffer.alloc(Math.max(0, statSync(path).size - position));
    try {
      withFile(path, (file) => {
        readSync(file, earlier, 0, earlier.length, position);
        writerAt(file, position)(bytes);
      });
    } catch (error) {
      const written = bytes.subarray(0, Math.max(0, statSync(path).size - position));
      const whole = written.subarray(0, written.lastIndexOf("\n") + 1);
      endWith(path, position, whole.length ? whole : earlier);
      throw error;
    }
  });
}

function endWith(path: string, position: number, bytes: Uint8Array): void {
  try {
    withFile(path, (file) => writerAt(file, position)(bytes));
    truncateSync(path, position + bytes.length);
  } catch {
    // Some file systems need room even to overwrite.
    truncateSync(path, position);
  }
}

function withFile(path: string, use: (file: number) => void): void {
  const file = openSync(path, "r+");
  closeAfter(file, () => use(file));
}

/** Adds all of the text or none. */
export function appendTo(path: string, text: string): void {
  attempt(`write ${path}`, () => {
    const size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    try {
      appendFileSync(path, text);
    } catch (error) {
      orNothing(() => truncateSync(path, size));
      throw error;
    }
  });
}

export function removeFile(path: string): void {
  if (existsSync(path)) attempt(`remove ${path}`, () => unlinkSync(path));
}

/** Fails as a write into the folder would, but leaves nothing behind. */
export function requireWritable(folder: string): void {
  let nearest = resolve(folder);
  while (!existsSync(nearest) && nearest !== dirname(nearest)) nearest = dirname(nearest);
  attempt(`write to the folder ${folder}`, () => rmdirSync(mkdtempSync(join(nearest, ".geoc-"))));
}

export function closeAfter(file: number, use: () => void): void {
  try {
    use();
  } finally {
    closeSync(file);
  }
}

export function writerAt(file: number, position: number): Write {
  return (data) => {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    for (let done = 0; done < bytes.length;) {
      const written = writeSync(file, bytes, done, bytes.length - done, position);
      done += written;
      position += written;
    }
  };
}

const CAUSES: Record<string, string> = {
  EACCES: "permission is denied",
  EBUSY: "another program is using it",
  EDQUOT: "the disk quota is used up",
  EEXIST: "a file has that name",
  EFBIG: "the file is too large for this file system",
  EISDIR: "a folder has that name",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "the path does not exist",
  ENOSPC: "the disk is full",
  ENOTDIR: "part of the path is a file, not a folder",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
};

export function attempt<Result>(goal: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (code === undefined || syscall === undefined) throw error;
    throw new OutputError(`cannot ${goal}: ${CAUSES[code] ?? message}`, { cause: error });
  }
}
