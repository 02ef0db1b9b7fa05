// Fails on a cycle of run-time imports, among files or among layers. Imports of types alone do not count.
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const entryPoints = ["src", "grammar"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${folder}/${name}`),
);
const { metafile } = await build({
  entryPoints,
  outdir: "unwritten",
  write: false,
  bundle: true,
  splitting: true,
  packages: "external",
  format: "esm",
  platform: "node",
  metafile: true,
});
const imports = Object.entries(metafile.inputs).flatMap(([from, file]) =>
  file.imports.filter((each) => !each.external).map((each) => [from, each.path]),
);

/** The checker follows a recursive grammar, so its files call each other by design. */
const isInChecker = (path) => path.startsWith("src/compiler/equations/check/");
const layerOf = (path) => (path.startsWith("grammar/") ? "src/compiler" : path.split("/", 2).join("/"));

const cycles = [
  ...imports.filter((edge) => !edge.every(isInChecker)).map((edge) => cycleThrough(edge, imports)),
  ...layerCycles(),
].filter(Boolean);
const distinct = new Map(cycles.map((cycle) => [String([...new Set(cycle)].sort()), cycle]));
for (const cycle of distinct.values()) console.error(`import cycle: ${cycle.join(" → ")}`);
if (distinct.size) process.exitCode = 1;
else console.log(`No import cycles among ${entryPoints.length} files.`);

function layerCycles() {
  const crossings = imports.map((edge) => edge.map(layerOf)).filter(([from, to]) => from !== to);
  return crossings.map((edge) => cycleThrough(edge, crossings));
}

/** The shortest one, if there is any. */
function cycleThrough([start, next], edges) {
  const routes = new Map([[next, [start, next]]]);
  for (const [end, route] of routes) {
    if (end === start) return route;
    for (const [from, to] of edges) if (from === end && !routes.has(to)) routes.set(to, [...route, to]);
  }
  return undefined;
}
