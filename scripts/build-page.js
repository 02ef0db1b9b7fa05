// Bundles the page of `geoc view` and `geoc build --web`.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { licenceNotices } from "./licence-notices.js";

/** The modules of the runtime that need Node, and what stands in for each. */
const TWINS = new Map([
  [resolve("src/runtime/data/default-reader.js"), resolve("src/page/twins/default-reader.ts")],
  [resolve("src/runtime/backends/open.js"), resolve("src/page/twins/backends.ts")],
  [resolve("src/runtime/output/picture/surface.js"), resolve("src/page/twins/surface.ts")],
]);
const MACHINE = resolve("src/page/twins/machine.ts");

const swapTwins = {
  name: "twins",
  setup({ onResolve }) {
    onResolve({ filter: /\/(open|surface|default-reader)\.js$/ }, ({ resolveDir, path }) => {
      const twin = TWINS.get(resolve(resolveDir, path));
      return twin && { path: twin };
    });
  },
};

const bundle = (options) =>
  build({
    bundle: true,
    // Browsers refuse modules from file://.
    format: "iife",
    target: "es2022",
    minify: true,
    plugins: [swapTwins],
    alias: { "node:os": MACHINE },
    inject: [MACHINE],
    metafile: true,
    logLevel: "warning",
    ...options,
  });

/** Returns esbuild's metafiles. */
export async function buildPage(folder) {
  const [runner, painter] = await Promise.all(
    ["runner", "painter"].map((name) => bundle({ entryPoints: [`src/page/${name}/main.ts`], write: false })),
  );
  const page = await bundle({
    entryPoints: [
      { in: "src/page/ui/main.ts", out: "page" },
      { in: "src/page/page.css", out: "page" },
    ],
    outdir: folder,
    // They refuse workers from file:// too, so the page holds those as text.
    define: {
      RUNNER_SOURCE: JSON.stringify(runner.outputFiles[0].text),
      PAINTER_SOURCE: JSON.stringify(painter.outputFiles[0].text),
    },
  });
  const metafiles = [runner, painter, page].map(({ metafile }) => metafile);
  copyFileSync("src/page/index.html", join(folder, "index.html"));
  const own = `The page is part of geoc.\n\n${readFileSync("LICENSE", "utf8")}`;
  writeFileSync(join(folder, "licences.txt"), `${own}\n${licenceNotices(...metafiles)}`);
  return metafiles;
}
