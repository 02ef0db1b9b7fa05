// Keeps the cache within its bound, by removing what was used longest ago. A run that finds all it needs only marks it.
import { lstatSync, readdirSync, rmdirSync, rmSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { GeocError } from "../error.js";
import { orNothing } from "../support/or-nothing.js";
import { cacheDirectory, SCRATCH_PREFIX } from "./directory.js";

const DEFAULT_MEGABYTES = 1000;
/** A file system gives even the smallest file this much. */
const BLOCK_BYTES = 4096;
/** Another run may be about to load what it has just built. */
const GRACE_MS = 3000;
/** Work in progress that is this old was left by a run that was killed. */
const ABANDONED_MS = 24 * 3600 * 1000;

// The folder may hold the user's files too, so only these very names are ever removed.
const DIGEST = "[0-9a-f]{32}";
const KINDS = String.raw`(kernels|mpi)-${DIGEST}\.(so|dylib|dll)|(compiler|shape|kernels)-${DIGEST}\.json|models/${DIGEST}/${DIGEST}\.json`;
const ENTRY = new RegExp(`^(${KINDS})$`);
const MODEL_FOLDER = new RegExp(`^${DIGEST}$`);
const UNFINISHED = new RegExp(
  String.raw`^((${KINDS})(\.digest|\.keys)?\.\d+-\w+\.partial|${SCRATCH_PREFIX}\w{6})$`,
);

const usedHere = new Set<string>();

/** In bytes. */
function cacheLimit(): number {
  const given = process.env.GEOC_CACHE_MB?.trim();
  const megabytes = given ? Number(given) : DEFAULT_MEGABYTES;
  if (megabytes >= 0) return 1e6 * megabytes;
  const hint = `give it a number of megabytes, such as ${DEFAULT_MEGABYTES}`;
  throw new GeocError("usage", `the variable GEOC_CACHE_MB is "${given}"`, undefined, hint);
}

/** The time of change stands for that of use, since many file systems do not record reads. */
export function markUsed(path: string): void {
  usedHere.add(path);
  orNothing(() => utimesSync(path, new Date(), new Date()));
}

/** To be called for each new entry of any size. */
export function makeRoomFor(path: string): void {
  markUsed(path);
  const [root, limit, now] = [cacheDirectory(), cacheLimit(), Date.now()];
  const entries: { path: string; bytes: number; used: number }[] = [];
  for (const name of namesIn(root)) {
    const each = join(root, name);
    const status = orNothing(() => lstatSync(each));
    if (!status) continue;
    if (UNFINISHED.test(name) && now - status.mtimeMs > ABANDONED_MS)
      orNothing(() => rmSync(each, { recursive: true }));
    // The second block is for a library's digest, or for a model's folder.
    if (ENTRY.test(name) && status.isFile())
      entries.push({ path: each, bytes: status.size + 2 * BLOCK_BYTES, used: status.mtimeMs });
  }
  let total = entries.reduce((sum, { bytes }) => sum + bytes, 0);
  for (const entry of entries.sort((a, b) => a.used - b.used)) {
    if (total <= limit) return;
    if (usedHere.has(entry.path) || Math.abs(now - entry.used) < GRACE_MS) continue;
    // Windows refuses to remove a library that a run has loaded. Elsewhere that run keeps its copy.
    orNothing(() => {
      for (const file of [entry.path, `${entry.path}.digest`, `${entry.path}.keys`])
        rmSync(file, { force: true });
      total -= entry.bytes;
      if (dirname(entry.path) !== root) rmdirSync(dirname(entry.path));
    });
  }
}

function namesIn(root: string): string[] {
  const list = (folder: string): string[] => orNothing(() => readdirSync(join(root, folder))) ?? [];
  const folders = list("models").flatMap((name) => (MODEL_FOLDER.test(name) ? [`models/${name}`] : []));
  return [...list("."), ...folders.flatMap((folder) => list(folder).map((name) => `${folder}/${name}`))];
}
