// A plugin that has Node itself load the source. Through Vitest, each use of an import is a call of a getter, and
// each file is transformed anew in every run.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const MIRROR = join(ROOT, "node_modules/.cache/geoc-tests");
const FOLDERS = ["src", "grammar"];
const OPEN = join(MIRROR, "src/runtime/backends/open.js");

async function writeMirror() {
  const sources = FOLDERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => join(ROOT, folder, name)),
  );
  // The source finds its installation from where it lies.
  const define = { "import.meta.url": JSON.stringify(pathToFileURL(join(ROOT, "src/index.js"))) };
  const options = {
    define,
    outbase: ROOT,
    outdir: MIRROR,
    target: "node20",
    sourcemap: "inline",
    write: false,
  };
  const { outputFiles } = await build({ entryPoints: sources, ...options });
  const files = new Map(outputFiles.map(({ path, text }) => [path, text]));
  files.set(join(dirname(OPEN), "open-afresh.js"), files.get(OPEN));
  files.set(OPEN, readFileSync(join(ROOT, "test/support/shared-gpu.js"), "utf8"));
  files.set(join(MIRROR, "package.json"), '{ "type": "module" }');
  for (const [path, text] of files) {
    if (existsSync(path) && readFileSync(path, "utf8") === text) continue;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}

export const nativeModules = () => ({
  name: "native-modules",
  enforce: "pre",
  config: writeMirror,
  resolveId(source, importer) {
    if (!importer || !source.startsWith(".")) return undefined;
    const path = relative(ROOT, resolve(dirname(importer), source));
    return FOLDERS.includes(path.split(sep)[0]) ? join(MIRROR, path) : undefined;
  },
});
