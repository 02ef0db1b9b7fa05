// Reads and writes a model's fields by name, in SI. Callers first let the device finish.
import type { Axis, Description, FieldDefinition } from "../../contract/definition.js";
import type { Scales } from "../../contract/scales.js";
import type { Device } from "../backends/backend.js";
import { GeocError } from "../error.js";
import { scaleInPlace } from "../frames/frames.js";
import { copyOf } from "../frames/series.js";
import { AXIS_NAMES, positionAt, shapeAt } from "../mesh/grid.js";
import type { AdaptiveGrid } from "../mesh/tree/adaptive-grid.js";
import { LabelOrder } from "../particles/by-label.js";
import type { ParticleStore } from "../particles/store.js";
import type { Values } from "../support/arrays.js";

export interface Field {
  /** Dense, x fastest. For particles, in the order of their ids. */
  values: Float64Array;
  /** The number of points along each axis, or of particles. */
  shape: number[];
  /** The position of the first point, and the distance between points. Both are empty for particles. */
  origin: number[];
  spacing: number[];
  /**
   * On a grid with a stretched axis, where `spacing` is a mean: the positions of the points along each axis. On a quadtree,
   * whose points form one list as particles do: the x of each, and the y.
   */
  positions?: Float64Array[];
}

interface Access {
  read(): Promise<Field>;
  /** Returns the reason if it refuses. */
  write(values: ArrayLike<number>): Promise<GeocError | undefined>;
}

const asDoubles = (values: Values): Float64Array =>
  values instanceof Float64Array ? values : new Float64Array(values);
const ofParticles = (values: Float64Array): Field => ({
  values,
  shape: [values.length],
  origin: [],
  spacing: [],
});

export class FieldAccess {
  private readonly byName = new Map<string, Access>();

  constructor(
    private readonly definition: Pick<Description<unknown>, "fields" | "kernels">,
    private readonly axes: Axis[],
    private readonly scales: Scales,
    private readonly device: Device,
    stores: ParticleStore[],
    tree?: AdaptiveGrid,
  ) {
    for (const field of definition.fields) {
      const { points } = definition.kernels.plan.buffers[field.buffer];
      this.byName.set(
        field.name,
        points !== undefined
          ? this.onParticles(field, stores[points])
          : tree
            ? this.onTree(field, tree)
            : this.onGrid(field),
      );
    }
    for (const store of stores) {
      const { name, label } = store.definition;
      const fixed = (part: string, read: (order: LabelOrder) => Promise<Values>): void => {
        if (this.byName.has(`${name}.${part}`)) return;
        this.byName.set(`${name}.${part}`, {
          read: async () => ofParticles(asDoubles(await read(await LabelOrder.of(store)))),
          write: async () =>
            new GeocError(
              "usage",
              `\`${name}.${part}\` cannot be written`,
              undefined,
              "the model itself moves and numbers its particles",
            ),
        });
      };
      axes.forEach((_, axis) =>
        fixed(AXIS_NAMES[axis], async (order) =>
          copyOf((await store.positions((buffer) => order.read(buffer)))[axis], Float64Array),
        ),
      );
      fixed("id", (order) => order.read(label));
    }
  }

  find(name: string): Access {
    const found = this.byName.get(name);
    if (found) return found;
    const names = [...this.byName.keys()].map((each) => `\`${each}\``).join(", ");
    throw new GeocError(
      "usage",
      `the model has no field \`${name}\``,
      undefined,
      names ? `its fields are ${names}` : "it has none",
    );
  }

  private onGrid(field: FieldDefinition): Access {
    const { buffer, location } = field;
    const shape = shapeAt(location, this.axes, this.definition.kernels.plan.periodic);
    const coordinatesAt = (point: number[]): number[] =>
      positionAt(location, this.axes, point).map((at, axis) => {
        const { overlap, width, bending } = this.axes[axis];
        return (at - (overlap?.halo ?? 0) * width) / (bending?.arcs[axis] ?? 1);
      });
    return {
      read: async () => ({
        values: this.inSI(field, await this.device.read(buffer, shape)),
        shape,
        origin: coordinatesAt([0, 0, 0]),
        spacing: this.axes.map(({ width, bending }, axis) => width / (bending?.arcs[axis] ?? 1)),
        ...(this.axes.some((axis) => axis.stretch) && {
          positions: shape.map((length, axis) =>
            Float64Array.from({ length }, (_, index) => coordinatesAt([0, 0, 0].with(axis, index))[axis]),
          ),
        }),
      }),
      write: async (values) => {
        const stored = this.forStorage(field, shape, values);
        if (stored instanceof GeocError) return stored;
        this.device.write(buffer, shape, stored);
        if (field.remainder !== undefined)
          this.device.write(field.remainder, shape, new Float32Array(stored.length));
      },
    };
  }

  private onTree(field: FieldDefinition, tree: AdaptiveGrid): Access {
    const { buffer, location } = field;
    const shape = (): number[] => [tree.mesh.count(location)];
    return {
      read: async () => ({
        ...ofParticles(this.inSI(field, await this.device.read(buffer, shape()))),
        positions: [0, 1].map((axis) => Float64Array.from(tree.positions(location, axis))),
      }),
      write: async (values) => {
        const stored = this.forStorage(field, shape(), values);
        if (stored instanceof GeocError) return stored;
        const row = new Float64Array(tree.rowOf(0)[0]).fill(stored[0]);
        row.set(stored);
        this.device.write(buffer, [row.length], stored instanceof Float32Array ? new Float32Array(row) : row);
        if (field.remainder !== undefined)
          this.device.write(field.remainder, [row.length], new Float32Array(row.length));
      },
    };
  }

  private onParticles(field: FieldDefinition, store: ParticleStore): Access {
    return {
      read: async () => ofParticles(this.inSI(field, await (await LabelOrder.of(store)).read(field.buffer))),
      write: async (values) => {
        const order = await LabelOrder.of(store);
        const stored = this.forStorage(field, [order.count], values);
        if (stored instanceof GeocError) return stored;
        await order.write(field.buffer, stored);
        if (field.remainder !== undefined)
          await order.write(field.remainder, new Float32Array(stored.length));
      },
    };
  }

  private inSI({ measure }: FieldDefinition, stored: Values): Float64Array {
    return scaleInPlace(asDoubles(stored), 1 / this.scales.factor(measure.dimensions));
  }

  private forStorage(
    { name, buffer, measure }: FieldDefinition,
    shape: number[],
    values: ArrayLike<number>,
  ): Values | GeocError {
    if (typeof values !== "object" || typeof values?.length !== "number") {
      const hint = "give an array of numbers, such as the `values` of what `read` returns";
      return new GeocError("usage", `the values for \`${name}\` are not an array`, undefined, hint);
    }
    if (values.length !== shape.reduce((a, b) => a * b)) {
      return new GeocError(
        "usage",
        `\`${name}\` has ${shape.join(" × ")} points, but ${values.length} values were given`,
      );
    }
    const scaled = scaleInPlace(Float64Array.from(values), this.scales.factor(measure.dimensions));
    const stored = this.definition.kernels.plan.buffers[buffer].wide ? scaled : new Float32Array(scaled);
    const bad = stored.findIndex((value) => !Number.isFinite(value));
    return bad < 0
      ? stored
      : new GeocError("usage", `value ${bad} for \`${name}\` is ${values[bad]}, which the field cannot hold`);
  }
}
