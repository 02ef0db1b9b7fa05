// Uses all of the documented API, and prints what it sees.
import { GeocError } from "geoc/runtime";
import type { CellFrame, Field, Frame, Model, ModelOptions, Observer, ParticleFrame, Progress, Report } from "geoc/runtime";
import { createModel as createCells } from "./cells/model.js";
import { createModel as createLayers } from "./layers/model.js";
import { createModel, type FieldName, type Params } from "./plate/model.js";

const backend = process.argv[2] as "js" | "native" | "gpu";
const seen: Record<string, unknown> = {};
const reports: unknown[] = [];
const warnings: string[] = [];

const total = (values: ArrayLike<number>): number => Array.from(values).reduce((sum, value) => sum + value, 0);
const axesOf = ({ axes }: Pick<Frame, "axes">) =>
  axes.map(({ name, min, max, cells, unit }) => [name, min, max, cells, unit.label, unit.factor]);
const fieldsOf = ({ fields }: Pick<CellFrame, "fields">) =>
  fields.map(({ name, unit, kind, components }) => [
    name, unit, kind, components.map(({ name, values }) => [name, values.length, total(values)]),
  ]);
const outline = ({ values, shape, origin, spacing }: Field) => [total(values), values[1], shape, origin, spacing];

const observer: Observer = {
  save(frame: Frame) {
    const { step, time, timeUnit, fields } = frame;
    seen.frame = [step, time, timeUnit.label, axesOf(frame), fieldsOf(frame), fields.map(({ place }) => place)];
  },
  async saveParticles(frame: ParticleFrame) {
    seen.particles = [frame.name, frame.spacing, [...frame.ids], frame.positions.map(total), fieldsOf(frame)];
  },
  saveCells(frame: CellFrame) {
    seen.cells = [frame.order, axesOf(frame), frame.positions.map(total), fieldsOf(frame)];
  },
  report: ({ name, value, unit, step, series }: Report) => void reports.push([name, value, unit, step, series]),
  warning: (message: string) => void warnings.push(message),
  progress: ({ fraction, status, step }: Progress) => void [fraction, status, step],
};

async function refusal(action: () => unknown): Promise<string> {
  try {
    await action();
    return "none";
  } catch (error) {
    return error instanceof GeocError && error.message ? error.kind : "not a GeocError";
  }
}

const params: Partial<Params> = { n: 6, heated: true };
const options: ModelOptions<Params> = { backend, params, observer };
const model: Model<Params, FieldName> = await createModel(options);
seen.goesOn = await model.step(2);
await model.step();
seen.state = [model.time, model.steps, model.params.n, model.params.kappa, model.params.rock, model.backend === backend];

const T: Field = await model.read("T");
for (const name of ["T", "V.x", "V.y"] satisfies FieldName[]) seen[name] = outline(await model.read(name));
for (const name of ["age", "dust.x", "dust.y", "dust.id"] as const) seen[name] = [...(await model.read(name)).values];
await model.write("T", T.values.map((value, at) => value + at));
model.set("kappa", 2e-6);
seen.refusals = [
  await refusal(() => model.set("n", 16)),
  await refusal(() => model.write("T", T.values.map(() => NaN))),
  // @ts-expect-error The model has no such field.
  await refusal(() => model.read("U")),
  // @ts-expect-error Nor such a param.
  await refusal(() => model.set("kapa", 1)),
];
await model.run();
seen.end = [await model.step(), model.steps, model.reports.T_max, model.reports.t];
model.dispose();

const unstable = await createModel({ backend, params: { kappa: 1e3 } });
seen.failure = await refusal(() => unstable.run());
unstable.dispose();

const cells = await createCells({ backend, observer });
await cells.run();
cells.dispose();

const layers = await createLayers();
seen.positions = (await layers.read("u")).positions?.map((along) => [...along]);
layers.dispose();

console.log(JSON.stringify({ ...seen, reports, isWarned: warnings.some((text) => text.includes("granite is warm")) }));
