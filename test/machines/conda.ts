// Programs that Debian lacks, from conda-forge.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/cli.js";

/** The folder in which these packages are installed. It is kept for later runs. */
export function installed(...packages: string[]): string {
  const folder = join(ROOT, "node_modules/.cache/conda", packages.join("+").replaceAll("=", "-"));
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
