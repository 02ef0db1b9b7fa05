// Someone who follows a page from the top, in a folder of their own where geoc is installed.
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import ts from "typescript";
import { expect } from "vitest";
import { ReportLines } from "../../src/cli/report-lines.js";
import { startModel } from "../support/model.js";
import { matchesOutput } from "./match-output.js";

/** Only a slow run prints these, so no page shows them. */
const PROGRESS_LINES = /^( *\d+% +)?step \d+.*\d[smh] (left|elapsed).*\n/gm;

export class Reader {
  folder = mkdtempSync(join(tmpdir(), "geoc-docs-"));
  /** The whole text of each model that a block named. */
  models = new Map();

  constructor() {
    cpSync("examples", join(this.folder, "examples"), { recursive: true });
    mkdirSync(join(this.folder, "node_modules/.bin"), { recursive: true });
    symlinkSync(resolve("."), join(this.folder, "node_modules/geoc"));
    symlinkSync(resolve("dist/geoc.js"), join(this.folder, "node_modules/.bin/geoc"));
    this.write("package.json", JSON.stringify({ type: "module" }));
  }

  leave() {
    rmSync(this.folder, { recursive: true, force: true });
  }

  async geo({ text, marks, output }) {
    if (marks.from) expect(text).toBe(readFileSync(marks.from, "utf8").trimEnd());
    if (marks.after) expect([...this.models.keys()]).toContain(marks.after);
    const model = `${marks.after ? this.models.get(marks.after) : ""}${text}\n`;
    const name = marks.file ?? "model.geo";
    const path = this.write(name, model);
    if (marks.file) this.models.set(name, model);
    const backend = marks.backend ?? "js";
    // A process takes a second to start and compile, so only a block that shows a failure, or saves and prints, gets one.
    if (marks.exit || (output !== undefined && /\bsave\b/.test(model)))
      this.shell(`geoc run ${name} --backend ${backend}${marks.exit ? " 2>&1" : ""}`, marks, output);
    else expectOutput(await resultsOf(model, { path, backend }), output);
  }

  sh({ text, marks, output }) {
    this.shell(`exec 2>&1\n${text}`, marks, output);
  }

  ts({ text, marks, output }) {
    const name = marks.file ?? "main.ts";
    expect(typeErrorsIn(this.write(name, text))).toEqual([]);
    this.shell(`tsx ${name}`, marks, output);
  }

  write(name, text) {
    const path = join(this.folder, name);
    writeFileSync(path, text);
    return path;
  }

  shell(script, marks, output) {
    const bins = [join(this.folder, "node_modules/.bin"), resolve("node_modules/.bin")];
    const { status, stdout, stderr } = spawnSync("bash", ["-euo", "pipefail", "-c", script], {
      cwd: this.folder,
      env: { ...process.env, PATH: [...bins, process.env.PATH].join(delimiter) },
      encoding: "utf8",
    });
    expect(status, stdout + stderr).toBe(Number(marks.exit ?? 0));
    expectOutput(stdout.replace(PROGRESS_LINES, ""), output);
  }
}

function expectOutput(printed, output) {
  if (output !== undefined && !matchesOutput(output, printed)) expect(printed).toBe(output);
}

/** What `geoc run` prints to stdout. */
async function resultsOf(text, options) {
  let printed = "";
  const lines = new ReportLines(
    () => {},
    (line) => (printed += `${line}\n`),
  );
  const model = await startModel(text, { ...options, observer: { report: (report) => lines.add(report) } });
  await model.run().finally(() => model.dispose());
  lines.finish();
  return printed;
}

/** Against the runtime's source, since a quick build leaves out its declarations. */
function typeErrorsIn(path) {
  const program = ts.createProgram([path], {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: ["node"],
    typeRoots: [resolve("node_modules/@types")],
    paths: { "geoc/runtime": [resolve("src/runtime/index.ts")] },
  });
  const file = program.getSourceFile(path);
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
    ({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"),
  );
}
