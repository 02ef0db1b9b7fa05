// Takes all the state of a run, and puts it back. docs/checkpoints.md describes the names.
import { pointsIn, type Device, type Values } from "../backend.js";
import type { Corners } from "../box.js";
import type { ClockState } from "../clock.js";
import type { Axis, Definition, Dimensions, HostProgram, Measure } from "../definition.js";
import { GeocError } from "../error.js";
import { lowPart } from "../gpu/packing.js";
import { shapeAt } from "../grid.js";
import type { ParticlesState } from "../particles/sets.js";
import type { Run } from "../run.js";
import type { Units } from "../scales.js";

/** Numbers are in the kernels' `units`, so that nothing is rounded. */
export interface RunState {
  loop: string;
  units: Units;
  clock: ClockState;
  time: Measure;
  lastBatch: number;
  /** Only after a `resize`. */
  box?: Corners;
  /** A list holds the high and low parts of a value. */
  variables: Record<string, number | number[]>;
  particles: ParticlesState;
  reports: Record<string, number>;
}

export interface ArrayHead {
  name: string;
  level: number;
  shape: number[];
  type: "f32" | "f64" | "f32 pairs";
  dimensions: Dimensions;
}

export interface Snapshot {
  run: RunState;
  arrays: { head: ArrayHead; parts(): AsyncIterable<Values> }[];
}

export interface Saved {
  run: RunState;
  arrays: { head: ArrayHead; read(): Values }[];
  /** The same compiler made it from the same source, so that even names with `~` agree. */
  isSameBuild: boolean;
}

export const isLasting = (name: string): boolean => !name.startsWith("~");

export class StateAccess<Params> {
  /** `grids` holds the axes of each level. */
  constructor(
    private readonly definition: Definition<Params>,
    private readonly grids: Axis[][],
    private readonly device: Device,
    private readonly run: Run<Params>,
    private readonly host: HostProgram,
  ) {}

  /** Its arrays must be read before the run goes on. */
  async take(loop: number): Promise<Snapshot> {
    const { device, run } = this;
    const { state } = this.definition;
    await run.wait();
    const [locals, slots] = [this.host.locals(), await device.readSlots()];
    const variables = Object.fromEntries([
      ...state.locals.map((name, at) => [name, locals[at]]),
      ...state.slots.map((name, at) => [
        name,
        device.keepsPairs ? [...slots.subarray(2 * at, 2 * at + 2)] : slots[at],
      ]),
    ]);
    return {
      run: {
        ...{ loop: state.loops[loop].name, units: run.units, clock: run.clock.state, time: run.time },
        ...{
          lastBatch: run.batch.lastTaken,
          box: run.box.corners,
          variables,
          particles: run.particles.state,
          reports: { ...run.reports },
        },
      },
      arrays: this.arraysAt(loop).map(({ head, buffer }) => ({
        head,
        parts: () =>
          device.stream(buffer, head.shape, { level: head.level, pairs: head.type === "f32 pairs" }),
      })),
    };
  }

  /** What the checkpoint lacks keeps its present value. Only one from another build can lack anything. */
  put({ run: saved, arrays, isSameBuild }: Saved): void {
    const { device, run } = this;
    const isUsable = (name: string): boolean => isSameBuild || isLasting(name);
    const loop = this.definition.state.loops.findIndex(({ name }) => name === saved.loop && isUsable(name));
    if (loop < 0) throw new GeocError("usage", "the model has no loop at which this checkpoint could resume");
    run.resumption.sought = loop;
    run.clock.state = saved.clock;
    if (saved.box) run.box.moveTo(saved.box);
    run.particles.state = saved.particles;
    [run.time, run.batch.lastTaken] = [saved.time, saved.lastBatch];
    Object.assign(run.reports, saved.reports);
    // What was stored ahead of a time loop is then worked out again.
    run.edits++;
    this.putVariables(new Map(Object.entries(saved.variables).filter(([name]) => isUsable(name))));

    const keyOf = ({ name, level, shape, dimensions }: ArrayHead): string =>
      JSON.stringify([name, level, shape, dimensions]);
    const stored = new Map(
      arrays.filter(({ head }) => isUsable(head.name)).map((each) => [keyOf(each.head), each]),
    );
    const exposed = new Set(this.definition.fields.map(({ name }) => name));
    for (const { head, buffer } of this.arraysAt(loop)) {
      const found = stored.get(keyOf(head));
      if (
        !found &&
        exposed.has(head.name) &&
        !head.level &&
        arrays.some((each) => each.head.name === head.name)
      )
        throw new GeocError("usage", `\`${head.name}\` has another size or unit in the checkpoint`);
      if (!found) continue;
      const pairs = found.head.type === "f32 pairs" && head.type === "f32 pairs";
      const values = found.head.type === "f32 pairs" && !pairs ? sumsOf(found.read()) : found.read();
      device.write(buffer, head.shape, values, { level: head.level, pairs });
    }
  }

  private putVariables(saved: Map<string, number | number[]>): void {
    const { device, host, run } = this;
    const { locals, slots } = this.definition.state;
    const whole = (value: number | number[]): number =>
      typeof value === "number" ? value : value[0] + value[1];
    const split = (value: number | number[]): number[] =>
      typeof value === "number" ? [value, lowPart(value)] : value;
    host.restore(host.locals().map((present, at) => whole(saved.get(locals[at]) ?? present)));
    const values = slots.map((name, at) => saved.get(name) ?? run.slots[at]);
    run.slots.set(values.map(whole));
    device.writeSlots(device.keepsPairs ? Float32Array.from(values.flatMap(split)) : run.slots);
  }

  private arraysAt(loop: number): { head: ArrayHead; buffer: number }[] {
    const { state, kernels } = this.definition;
    return state.loops[loop].buffers.flatMap((index) => {
      const { name, buffer, location, dimensions } = state.buffers[index];
      const { wide, points, levelled } = kernels.plan.buffers[buffer];
      const type = !wide ? "f32" : this.device.keepsPairs ? "f32 pairs" : "f64";
      const shapes =
        points === undefined
          ? this.grids
              .slice(0, levelled ? undefined : 1)
              .map((axes) => shapeAt(location, axes, kernels.plan.periodic))
          : [[this.run.particles.stores[points].count]];
      return shapes
        .filter(pointsIn)
        .map((shape, level) => ({ head: { name, level, shape, type, dimensions }, buffer }));
    });
  }
}

const sumsOf = (pairs: Values): Values =>
  new Float64Array(pairs.length / 2).map((_, at) => pairs[2 * at] + pairs[2 * at + 1]);
