// Locks within an output folder. A process first leaves a mark in its own name, and then looks for the marks of others,
// so of two that start together at least one sees the other. No name is used twice, so a dead one's is safe to remove.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { hostname } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { orNothing } from "../support/or-nothing.js";
import { attempt } from "./disk.js";

const MARKS = ".geoc-running";
const MARK = /^(\w{12})\.(\w{12})\.([1-9]\d*)\.(\d*)\.(.*)$/;
/** A process on another machine shows that it lives by touching its marks this often. */
const BEAT_MS = 2000;
/** How long a mark is watched for that. */
const WATCH_MS = 15_000;
/** Far more than two machines' clocks differ, so an older mark needs no watching. */
const LONG_DEAD_MS = 600_000;
const TRIES = 8;
const BRIEF_TRIES = 200;

/** In a thread of its own, since a kernel or a checkpoint can block the main one for minutes. */
const HEARTBEAT = `const fs = require("node:fs");
const { folder, owner } = require("node:worker_threads").workerData;
const beat = () => {
  try {
    for (const name of fs.readdirSync(folder))
      if (name.endsWith(owner)) fs.utimesSync(folder + "/" + name, new Date(), new Date());
  } catch {}
};
beat();
setInterval(beat, ${BEAT_MS});`;

export interface Holder {
  pid: number;
  /** Absent for this machine. */
  host?: string;
}

interface Rival extends Holder {
  path: string;
  /** Otherwise only its heartbeat can tell. */
  isSurelyAlive: boolean;
}

const digest = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 12);
const textOf = (path: string): string | undefined => orNothing(() => fs.readFileSync(path, "utf8"));

/** Where process numbers mean the same. Containers may share a host name. */
const machine = (): string =>
  digest(
    [
      hostname(),
      textOf("/proc/sys/kernel/random/boot_id"),
      orNothing(() => fs.readlinkSync("/proc/self/ns/pid")),
    ].join(),
  );

/** Only Linux says when a process began, which tells it from a later one with its number. See proc_pid_stat(5). */
function birthOf(pid: number): string | undefined {
  const fields = textOf(`/proc/${pid}/stat`)
    ?.replace(/^.*\) /s, "")
    .split(" ");
  return fields?.[0] === "Z" ? "ended" : fields?.[19];
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Opening the file makes NFS ask its server. */
const touchedAt = (path: string): number | undefined =>
  orNothing(() => {
    const file = fs.openSync(path, "r");
    try {
      return fs.fstatSync(file).mtimeMs;
    } finally {
      fs.closeSync(file);
    }
  });

export class FolderLocks {
  private readonly folder: string;
  private readonly held = new Set<string>();
  private machine = "";
  private owner = "";
  /** The outermost folder that was made for the marks. */
  private made: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private heartbeat: Worker | undefined;

  constructor(private readonly directory: string) {
    this.folder = resolve(directory, MARKS);
  }

  get isInUse(): boolean {
    return this.held.size > 0;
  }

  /** Undefined once the lock is this process's. `onWait` hears of a holder that may be dead, and must be watched. */
  async take(key: string, onWait: (holder: Holder) => void): Promise<Holder | undefined> {
    for (let tries = 1; ; tries++) {
      const [rival] = this.contend(key);
      if (!rival) return void this.startHeartbeat();
      // It may have started at the same moment, and be about to step back too.
      if (tries < TRIES) await sleep(50 * Math.random());
      else if (rival.isSurelyAlive || (await this.isBeating(rival, onWait))) return rival;
      else tries = 0;
    }
  }

  tryTake(key: string): boolean {
    return !this.contend(key).length;
  }

  /** For an edit that takes a moment. A holder that outstays that is passed over. */
  briefly(key: string, edit: () => void): void {
    for (let tries = 0; tries < BRIEF_TRIES && !this.tryTake(key); tries++)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10 * Math.random());
    try {
      edit();
    } finally {
      this.drop(key);
    }
  }

  /** A folder that holds nothing else goes too, if it was made for the marks. */
  release(): void {
    clearTimeout(this.timer);
    void this.heartbeat?.terminate();
    for (const key of this.held) this.drop(key);
    const outermost = this.made ?? this.folder;
    orNothing(() => {
      for (let folder = this.folder; folder.length >= outermost.length; folder = dirname(folder))
        fs.rmdirSync(folder);
    });
    this.timer = this.heartbeat = this.made = undefined;
  }

  private markOf(key: string): string {
    this.machine ||= machine();
    const host = hostname().replace(/[^\w.-]/g, "_");
    this.owner ||= [this.machine, process.pid, birthOf(process.pid), host].join(".");
    return join(this.folder, `${digest(key)}.${this.owner}`);
  }

  /** The lock is held if there are no rivals. */
  private contend(key: string): Rival[] {
    if (this.held.has(key)) return [];
    const own = this.markOf(key);
    const names = attempt(`write to the folder ${this.directory}`, () => {
      this.leaveMark(own);
      return fs.readdirSync(this.folder);
    });
    this.held.add(key);
    const rivals = names
      .filter((name) => join(this.folder, name) !== own)
      .flatMap((name) => this.rivalIn(name) ?? [])
      .filter(({ path }) => path.startsWith(join(this.folder, digest(key))));
    if (rivals.length) this.drop(key);
    return rivals;
  }

  private leaveMark(path: string): void {
    for (let tries = 1; ; tries++) {
      try {
        const made = fs.mkdirSync(this.folder, { recursive: true });
        this.made ??= made;
        // With no contents, it needs no room on the disk.
        return fs.writeFileSync(path, "");
      } catch (error) {
        // A run that was ending has just removed the folder.
        if ((error as NodeJS.ErrnoException).code !== "ENOENT" || tries === TRIES) throw error;
      }
    }
  }

  private drop(key: string): void {
    if (this.held.delete(key)) orNothing(() => fs.unlinkSync(this.markOf(key)));
  }

  /** Removes the mark of a process that has died. */
  private rivalIn(name: string): Rival | undefined {
    const [, , place, number, birth, host] = MARK.exec(name) ?? [];
    if (!place || name.endsWith(this.owner)) return undefined;
    const [path, pid, isHere] = [join(this.folder, name), Number(number), place === this.machine];
    const born = isHere && birth ? birthOf(pid) : undefined;
    const isDead = born
      ? born !== birth
      : (isHere && !exists(pid)) || Date.now() - (touchedAt(path) ?? 0) > LONG_DEAD_MS;
    if (isDead) return void orNothing(() => fs.unlinkSync(path));
    return { path, pid, host: isHere ? undefined : host, isSurelyAlive: Boolean(born) };
  }

  /** If not, all that it held is freed. */
  private async isBeating(rival: Rival, onWait: (holder: Holder) => void): Promise<boolean> {
    onWait(rival);
    const [first, end] = [touchedAt(rival.path), performance.now() + WATCH_MS];
    while (performance.now() < end) {
      await sleep(BEAT_MS / 10);
      const touched = touchedAt(rival.path);
      if (touched !== first || !touched) return touched !== undefined;
    }
    const owner = rival.path.slice(join(this.folder, digest("")).length);
    attempt(`write to the folder ${this.directory}`, () => {
      for (const name of fs.readdirSync(this.folder).filter((each) => each.endsWith(owner)))
        fs.rmSync(join(this.folder, name), { force: true });
    });
    return false;
  }

  /** A short run does not pay for the thread. */
  private startHeartbeat(): void {
    this.timer ??= setTimeout(async () => {
      const { Worker } = await import("node:worker_threads");
      if (!this.isInUse) return;
      const workerData = { folder: this.folder, owner: this.owner };
      this.heartbeat = new Worker(HEARTBEAT, { eval: true, execArgv: [], workerData }).on("error", () => {});
      this.heartbeat.unref();
    }, BEAT_MS).unref();
  }
}
