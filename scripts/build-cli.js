// Bundles the command line as the one script that src/cli/launch.ts runs, with V8's compiled form of it beside it.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { build } from "esbuild";

/** `shared` are esbuild's options. Returns its metafile. */
export async function buildCli(shared, digest) {
  for (const name of readdirSync("dist"))
    if (/^(cli|stdlib)-/.test(name)) rmSync(`dist/${name}`, { recursive: true, force: true });

  const { outputFiles, metafile } = await build({
    ...shared,
    entryPoints: ["src/cli/main.ts"],
    format: "cjs",
    define: { ...shared.define, "import.meta.url": "moduleUrl" },
    banner: { js: '(function (require, importPackage, moduleUrl) { "use strict";' },
    footer: { js: "})" },
    write: false,
  });
  // A script that comes from its compiled form cannot `import`, so the bin does that for it.
  const late = Object.values(metafile.outputs)[0].imports.filter(({ kind }) => kind === "dynamic-import");
  const text = late.reduce(
    (code, { path }) => code.replaceAll(`import("${path}")`, `importPackage("${path}")`),
    outputFiles[0].text,
  );
  writeFileSync(`dist/cli-${digest}.js`, text);

  setFlagsFromString("--no-lazy");
  const script = new Script(text);
  setFlagsFromString("--lazy");
  writeFileSync(`dist/cli-${digest}.js.v8`, script.createCachedData());

  const parser = `dist/parse-library-${process.pid}.js`;
  await build({ ...shared, entryPoints: ["scripts/parse-library.ts"], format: "esm", outfile: parser });
  (await import(pathToFileURL(parser).href)).parseLibrary(digest);
  rmSync(parser);
  return metafile;
}
