// `geoc explain`: what the compiler made of a model.
import type { FormAfter, PassName } from "../../compiler/compile.js";
import { kernelSetOf } from "../../compiler/emit/kernels.js";
import { explainFields, explainKernels } from "../../compiler/explain.js";
import type { Buffer } from "../../compiler/ir/graph.js";
import { printProgram } from "../../compiler/ir/print.js";
import { allStatements } from "../../compiler/ir/program.js";
import { withUnit } from "../../contract/format.js";
import { bytesPerValue } from "../../contract/plan.js";
import { openJs } from "../../runtime/backends/js/backend.js";
import { describeGrid } from "../../runtime/mesh/grid.js";
import { availableBytes, formatBytes } from "../../runtime/run/memory.js";
import { compileModel, openModel, type ModelFlags } from "../load.js";
import { DiskSources } from "../sources.js";
import { axesOf } from "./check.js";

export function explain(path: string, flags: ModelFlags & { after?: PassName }): void {
  const sources = new DiskSources();
  const compiled = <Last extends PassName>(last: Last): FormAfter<Last> => {
    const { program, warnings } = compileModel(openModel(sources, path), sources, flags, last);
    for (const warning of warnings) console.error(`${warning}\n`);
    return program;
  };
  if (flags.after) return console.log(printProgram(compiled(flags.after)));

  const program = compiled("sharing");
  const params = program.params.map(({ name, value, measure: { unit }, structural }) => {
    const shown =
      typeof value === "number" ? withUnit(value / unit.factor, unit.label) : JSON.stringify(value);
    return `${name} = ${shown}${structural ? "  (shapes the code)" : ""}`;
  });
  const axes = axesOf(program);
  const cells = axes.map((axis) => axis.cells);
  const { plan } = kernelSetOf(program);
  const bytesOf = (buffers: Buffer[]): number =>
    buffers.reduce((bytes, buffer) => bytes + bytesPerValue(buffer), 0);
  const onGrid = program.buffers.filter((buffer) => !buffer.points);
  const sets = allStatements(program.body).flatMap((each) => (each.kind === "seed" ? [each.points] : []));
  const memory = [
    ...[...new Set(sets)].map(
      (set) =>
        `${set.name}: ${bytesOf(program.buffers.filter((buffer) => buffer.points === set))} bytes per particle`,
    ),
    `${onGrid.length} buffers (${onGrid.filter((buffer) => buffer.spare).length} spare), ${bytesOf(onGrid)} bytes per cell`,
    `${describeGrid(axes)}: ${formatBytes(openJs().bytesNeeded(plan, cells))}, of ${formatBytes(availableBytes())} available`,
  ];
  const sections = {
    Params: params,
    Fields: explainFields(program),
    Kernels: explainKernels(program, plan),
    Memory: cells.length ? memory : [],
  };
  const shown = Object.entries(sections).filter(([, lines]) => lines.length);
  if (!shown.length) return console.log("The model has no params, fields or kernels.");
  console.log(
    shown
      .map(([title, lines]) => [title, ...lines.map((line) => `  ${line}`.trimEnd())].join("\n"))
      .join("\n\n"),
  );
}
