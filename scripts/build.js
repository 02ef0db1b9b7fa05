// Bundles the `geoc` bin, `geoc/runtime` and `geoc/prettier` into dist. With --if-stale it does nothing when dist is
// current, and leaves out the type declarations, which take longer than all the rest.
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { buildCli } from "./build-cli.js";
import { buildPage } from "./build-page.js";
import { licenceNotices } from "./licence-notices.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const quick = process.argv.includes("--if-stale");

const sources = ["src", "grammar", "stdlib"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /\.(ts|css|html|geo)$/.test(name))
    .map((name) => join(folder, name)),
);
const hash = createHash("sha256");
for (const path of [...sources.sort(), "package.json", "scripts/build.js", "scripts/build-cli.js"])
  hash.update(readFileSync(path));
const digest = hash.digest("hex").slice(0, 32);

const STAMP = "dist/build.txt";
if (quick && existsSync(STAMP) && readFileSync(STAMP, "utf8") === digest) process.exit(0);

// A quick build leaves old chunks, since a run that is under way may still load them.
if (!quick) rmSync("dist", { recursive: true, force: true });
const shared = {
  bundle: true,
  platform: "node",
  target: "node20",
  // Development dependencies are bundled, as they load slowly file by file. The software GPU is only ever looked up.
  external: [
    ...Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies),
    "@sparticuz/chromium",
  ],
  define: { GEOC_BUILD: JSON.stringify(digest) },
  metafile: true,
  logLevel: "warning",
};
const { metafile } = await build({
  ...shared,
  entryPoints: {
    checker: "src/cli/checker.ts",
    runtime: "src/runtime/index.ts",
    prettier: "src/format/plugin.ts",
  },
  outdir: "dist",
  splitting: true,
  format: "esm",
});
const cli = await buildCli(shared, digest);
await build({
  ...shared,
  entryPoints: ["src/cli/launch.ts"],
  outfile: "dist/geoc.js",
  format: "esm",
  banner: { js: "#!/usr/bin/env node" },
});
chmodSync("dist/geoc.js", 0o755);
writeFileSync(
  "dist/THIRD-PARTY-NOTICES.txt",
  licenceNotices(metafile, cli, ...(await buildPage("dist/page"))),
);

if (!quick) (await import("./declarations.js")).writeDeclarations("src/runtime/index.ts", "dist/types");
writeFileSync(STAMP, digest);
