// The `geoc` bin. It runs the bundle of `main.ts` as one script, since V8 takes the compiled form of a script, but not
// of a module. That form suits only the Node that built it, and V8 passes over it in any other.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import { orNothing } from "../runtime/support/or-nothing.js";

declare const GEOC_BUILD: string;

// V8 would take any compiled form for a text of the same length, so the name tells the build.
const filename = fileURLToPath(new URL(`cli-${GEOC_BUILD}.js`, import.meta.url));
const cachedData = orNothing(() => readFileSync(`${filename}.v8`));
const main = new Script(readFileSync(filename, "utf8"), { filename, cachedData }).runInThisContext();
main(createRequire(import.meta.url), (name: string) => import(name), import.meta.url);
