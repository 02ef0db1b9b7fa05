// `geoc fmt`: rewrites files in the standard layout. One that fails does not hold up the others.
import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { LIMITS } from "../../compiler/limits.js";
import { renderDiagnostic } from "../../compiler/render-diagnostic.js";
import { plural } from "../../contract/format.js";
import { encodeLike } from "../../format/encoding.js";
import { formatText } from "../../format/format.js";
import { GeocError } from "../../runtime/error.js";
import { decodeText } from "../../runtime/support/decode.js";
import { EXIT_CODES, explainFailure } from "../failure.js";
import { Refused } from "../load.js";
import { causeOf } from "../sources.js";

export async function fmt(paths: string[], { check }: { check?: boolean }): Promise<void> {
  const files = [...new Set(paths.flatMap(filesAt))];
  let [changed, exitCode] = [0, 0];
  for (const path of files) {
    try {
      const formatted = await reformatted(path);
      if (formatted === undefined) continue;
      if (!check) attempt("run", `write ${path}`, () => replace(path, formatted));
      console.log(`${check ? "would format" : "formatted"} ${path}`);
      changed++;
    } catch (error) {
      const { code, text } = explainFailure(error);
      console.error(`${text}\n`);
      exitCode = Math.max(exitCode, code);
    }
  }
  if (!changed && !exitCode) console.error(`${plural(files.length, "file")}, nothing to change`);
  process.exitCode = exitCode || (check && changed ? EXIT_CODES.model : 0);
}

function filesAt(path: string): string[] {
  const found = attempt("usage", `read ${path}`, () => fs.statSync(path));
  if (found.isFile()) return [path];
  const files = found.isDirectory() ? filesBelow(path) : [];
  if (files.length) return files;
  const title = found.isDirectory() ? `${path} holds no \`.geo\` file` : `${path} is not a plain file`;
  throw new GeocError("usage", title, undefined, "give `.geo` files, or folders that hold some");
}

/** Hidden folders, installed packages and links hold what is not the user's to format. */
function filesBelow(folder: string): string[] {
  return attempt("usage", `read ${folder}`, () => fs.readdirSync(folder, { withFileTypes: true }))
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return filesBelow(path);
      return entry.isFile() && entry.name.endsWith(".geo") ? [path] : [];
    })
    .sort();
}

/** Undefined if the layout is standard already, whatever the encoding and the line ends. */
async function reformatted(path: string): Promise<Buffer | undefined> {
  const bytes = attempt("usage", `read ${path}`, () => {
    if (fs.statSync(path).size > 4 * LIMITS.sourceCharacters) throw new Error("it is too large for a model");
    return fs.readFileSync(path);
  });
  const text = decodeText(bytes);
  const result = await formatText(text, path);
  if (typeof result !== "string")
    throw new Refused("model", result.slice(0, LIMITS.diagnostics).map(renderDiagnostic));
  if (result === text) return undefined;
  // In UTF-16, a zero byte stands between the two.
  const isFromWindows = bytes.includes("\r\n") || bytes.includes("\r\0\n");
  const encoded = encodeLike(bytes, text, isFromWindows ? result.replaceAll("\n", "\r\n") : result);
  if (encoded) return encoded;
  const title = `${path} is not UTF-8, and formatting would lose some of its bytes`;
  throw new GeocError("model", title, undefined, "save it as UTF-8 in your editor");
}

/** A reader sees the old file or the new, never a part. Links to it and its permissions are kept. */
function replace(path: string, bytes: Buffer): void {
  const target = fs.realpathSync(path);
  fs.accessSync(target, fs.constants.W_OK);
  const draft = join(dirname(target), `.geoc-${randomUUID()}`);
  try {
    fs.writeFileSync(draft, bytes, { flush: true });
    fs.chmodSync(draft, fs.statSync(target).mode);
    fs.renameSync(draft, target);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

function attempt<Result>(kind: GeocError["kind"], goal: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new GeocError(kind, `cannot ${goal}: ${causeOf(error)}`);
  }
}
