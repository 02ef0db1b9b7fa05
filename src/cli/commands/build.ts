// `geoc build`: the kernels and the host program, as files that a project can keep, or as a page to share.
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { format } from "prettier";
import { printHost, printKernelModule } from "../../compiler/emit/host/typescript.js";
import { printKernels } from "../../compiler/emit/kernels.js";
import { GENERATED } from "../../compiler/emit/naming.js";
import { firstUses, joinUnits } from "../../contract/plan.js";
import { shaderAlone } from "../../runtime/backends/gpu/schedule/bundles.js";
import { GeocError } from "../../runtime/error.js";
import { replaceFile } from "../../runtime/output/disk.js";
import { compileModel, openModel, type ModelFlags } from "../load.js";
import { DiskSources } from "../sources.js";
import { withData } from "../view/carry-data.js";
import { pageFiles } from "../view/page-files.js";
import { makePayload } from "../view/payload.js";
import { axesOf } from "./check.js";

/** The opening of every file that geoc writes, after whatever starts a comment there. */
const MARKED = new RegExp(`^(// |/\\* |<!-- )?${GENERATED.replace("// ", "")}`);

export async function build(path: string, flags: ModelFlags & { out: string; web?: boolean }): Promise<void> {
  const files = await (flags.web ? webFiles : moduleFiles)(path, flags);
  const isOurs = (name: string): boolean => MARKED.test(textIfAny(join(flags.out, name)));
  const foreign = [...files.keys()].find((name) => existsSync(join(flags.out, name)) && !isOurs(name));
  if (foreign) {
    const title = `${join(flags.out, foreign)} exists, and geoc did not write it`;
    throw new GeocError("usage", title, undefined, "move it, or choose another folder with `--out`");
  }
  for (const [name, text] of files) replaceFile(join(flags.out, name), (write) => write(text));
  const stale = readdirSync(flags.out).filter(
    (name) => !flags.web && /^k\d+_\w+\.wgsl$/.test(name) && !files.has(name) && isOurs(name),
  );
  for (const name of stale) rmSync(join(flags.out, name));
  for (const name of files.keys()) console.error(`wrote ${join(flags.out, name)}`);
}

async function webFiles(path: string, flags: ModelFlags): Promise<Map<string, string>> {
  const payload = makePayload(path, flags, new DiskSources());
  for (const warning of payload.warnings) console.error(`${warning}\n`);
  return pageFiles(path, await withData(payload));
}

async function moduleFiles(path: string, flags: ModelFlags): Promise<Map<string, string>> {
  const sources = new DiskSources();
  const { program, warnings } = compileModel(openModel(sources, path), sources, flags);
  for (const warning of warnings) console.error(`${warning}\n`);
  axesOf(program);
  const kernels = printKernels(program);
  const pretty = (code: string): Promise<string> => format(code, { parser: "typescript", printWidth: 110 });
  return new Map([
    ["model.ts", await pretty(printHost(program, [...flags.set.keys()]))],
    ["kernels.ts", await pretty(printKernelModule(kernels))],
    ["kernels.c", `${GENERATED}\n${joinUnits(kernels.c, [...kernels.c.kernels, kernels.c.driver])}`],
    ...firstUses(kernels.plan).map((use): [string, string] => [
      `${kernels.plan.kernels[use].name}.wgsl`,
      `${GENERATED}\n${shaderAlone(kernels, use)}`,
    ]),
  ]);
}

function textIfAny(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}
