import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import type { Release } from "./release.js";

/** The start of the SHA-256 of each file of a release's folder, but for the list of these, and `cases.json`. */
export function digestsOf(release: Release): Record<string, string> {
  const paths = readdirSync(release.path(), { recursive: true, encoding: "utf8" })
    .map((path) => path.replaceAll("\\", "/"))
    .filter(
      (path) => statSync(release.path(path)).isFile() && !/^(recorded\/digests|cases)\.json$/.test(path),
    );
  const digestOf = (path: string): string =>
    createHash("sha256")
      .update(readFileSync(release.path(path)))
      .digest("hex")
      .slice(0, 16);
  return Object.fromEntries(paths.sort().map((path) => [path, digestOf(path)]));
}
