// Fails on a cycle of imports, among files or among layers. Imports of types count too.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const files = ["src", "grammar"].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
);
const imports = files.flatMap((from) =>
  ts
    .preProcessFile(readFileSync(from, "utf8"))
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => [from, posix.join(posix.dirname(from), fileName.replace(/\.js$/, ".ts"))]),
);

const layerOf = (path) => (path.startsWith("grammar/") ? "src/compiler" : path.split("/", 2).join("/"));
const crossings = imports.map((edge) => edge.map(layerOf)).filter(([from, to]) => from !== to);

const cycles = [imports, crossings].flatMap(cyclesAmong);
for (const cycle of cycles) console.error(`import cycle: ${cycle.join(" → ")}`);
if (cycles.length) process.exitCode = 1;
else console.log(`No import cycles among ${files.length} files.`);

function cyclesAmong(edges) {
  const next = new Map();
  for (const [from, to] of edges) next.set(from, new Set(next.get(from)).add(to));
  const [done, found] = [new Set(), []];
  const visit = (name, path) => {
    if (path.includes(name)) return found.push([...path.slice(path.indexOf(name)), name]);
    if (done.has(name)) return;
    for (const to of next.get(name) ?? []) visit(to, [...path, name]);
    done.add(name);
  };
  for (const name of next.keys()) visit(name, []);
  return found;
}
