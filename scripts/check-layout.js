// `geoc fmt --check` on the repository's models, but for those of the pinned releases, which never change.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", "*.geo", ":!test/release"];
const models = execFileSync("git", listing, { encoding: "utf8" }).split("\0").filter(existsSync);
const words = ["--import", "tsx", "src/cli/main.ts", "fmt", "--check", ...models];
process.exitCode = spawnSync(process.execPath, words, { stdio: "inherit" }).status ?? 1;
