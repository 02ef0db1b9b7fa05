// Preloaded into the processes that tests start. Parsing ts-morph's copy of TypeScript takes a third of a
// small run, so V8's compiled form of it is kept from one process to the next.
const { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } = require("node:fs");
const Module = require("node:module");
const { basename, dirname, join } = require("node:path");
const { Script } = require("node:vm");

const FOLDER = join(__dirname, "../../node_modules/.cache/geoc-tests");
const LARGE = /ts-morph[\\/](common[\\/])?dist[\\/](typescript|ts-morph|ts-morph-common)\.js$/;
const loadPlainly = require.extensions[".js"];

require.extensions[".js"] = (module, filename) => {
  if (!LARGE.test(filename)) return loadPlainly(module, filename);
  const path = join(FOLDER, `${basename(filename)}-${statSync(filename).mtimeMs}-${process.version}`);
  const cachedData = existsSync(path) ? readFileSync(path) : undefined;
  const script = new Script(Module.wrap(readFileSync(filename, "utf8")), { filename, cachedData });
  const given = [module.exports, Module.createRequire(filename), module, filename, dirname(filename)];
  script.runInThisContext().apply(module.exports, given);
  if (cachedData) return;
  // By then it holds the functions that a compilation calls too.
  process.once("exit", () => {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(`${path}.${process.pid}`, script.createCachedData());
    renameSync(`${path}.${process.pid}`, path);
  });
};
