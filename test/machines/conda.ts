// Programs that Debian lacks, from conda-forge.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const KEPT = fileURLToPath(new URL("../../node_modules/.cache/conda", import.meta.url));

/** The folder in which these packages are installed. It is kept for later runs. */
export function installed(...packages: string[]): string {
  const folder = join(KEPT, packages.join("+").replaceAll("=", "-"));
  if (!existsSync(join(folder, "conda-meta/history")))
    execFileSync("micromamba", [
      "create",
      "--quiet",
      "--yes",
      "--prefix",
      folder,
      "-c",
      "conda-forge",
      ...packages,
    ]);
  return folder;
}
