// A back end is measured once, and the figures are kept for good, so that `auto` makes the same choice in every run.
import { createHash } from "node:crypto";
import { linkSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheDirectory, isThrowaway, writeAtomically } from "../../cache/directory.js";
import { orNothing } from "../../support/or-nothing.js";
import type { Backend, BackendName, Speeds } from "../backend.js";

/** Round figures for a desktop. They stand in where a measurement could not be kept, or would differ between ranks. */
export const USUAL: Record<BackendName, Speeds> = {
  gpu: { launch: 5e-6, wait: 3e-4, bytes: 3e11, operations: 3e12, wideCost: 12 },
  native: { launch: 1e-6, wait: 2e-6, bytes: 4e10, operations: 2e11, wideCost: 2 },
  js: { launch: 2e-7, wait: 2e-6, bytes: 1e10, operations: 2e9, wideCost: 1 },
};

function speedsPath({ name, description }: Backend): string {
  const digest = createHash("sha256").update(`${name} ${description}`).digest("hex");
  return join(cacheDirectory(), `speeds-${digest.slice(0, 32)}.json`);
}

export async function speedsOf(backend: Backend): Promise<Speeds> {
  const [path, usual] = [speedsPath(backend), USUAL[backend.name]];
  if (!backend.measure || isThrowaway()) return usual;
  const recall = (): Speeds | undefined => {
    const kept = orNothing(() => JSON.parse(readFileSync(path, "utf8")));
    return Object.keys(usual).every((name) => kept?.[name] > 0) ? kept : undefined;
  };
  if (!recall()) {
    const text = JSON.stringify({ ...usual, ...(await backend.measure()) });
    const own = `${path}.${process.pid}`;
    // Of runs that measure at once, the first to finish wins, as a link replaces nothing.
    orNothing(() => (writeAtomically(own, text), linkSync(own, path)));
    rmSync(own, { force: true });
    if (!recall()) orNothing(() => writeAtomically(path, text));
  }
  return recall() ?? usual;
}
