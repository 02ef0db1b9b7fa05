// Keeps the tuned shapes of workgroups in the cache, a small file for each.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { cacheDirectory, writeAtomically } from "../../../cache/directory.js";
import { markUsed } from "../../../cache/eviction.js";
import type { Tuning } from "./tuner.js";

/** A file that is missing, damaged or cannot be written only costs time. */
export function tuningFor(adapter: string): Tuning {
  const pathOf = (description: string): string => {
    const digest = createHash("sha256").update(`${adapter}\n${description}`).digest("hex");
    return join(cacheDirectory(), `shape-${digest.slice(0, 32)}.json`);
  };
  return {
    leastSeconds: 2,
    recall(description) {
      try {
        const path = pathOf(description);
        markUsed(path);
        return JSON.parse(readFileSync(path, "utf8"));
      } catch {
        return undefined;
      }
    },
    keep(description, shape) {
      try {
        writeAtomically(pathOf(description), JSON.stringify(shape));
      } catch {
        // The next run tunes again.
      }
    },
  };
}
