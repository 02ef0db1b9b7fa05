import { beforeAll, expect, test } from "vitest";
import { factorise } from "../../src/compiler/emit/cpu/factorise.js";
import { add, constant, mul, neg, product, sub, sum } from "../../src/compiler/ir/build.js";
import { nodesOf, ONE, TRUE } from "../../src/compiler/ir/expr.js";
import type { Expr, PointSet } from "../../src/compiler/ir/graph.js";
import { expressionsOfKernel, type Kernel, type KernelSet } from "../../src/compiler/ir/kernel.js";
import { deviceFor, emptyCache, noise, placeOf, pointsOf, type CpuName } from "./cpu-harness.js";
import { around, cloudOf, expectClose, MASS, sample, seed } from "./cpu-transfer.js";
import { buffersOf, load, setOf, site, store } from "./hand-kernels.js";

beforeAll(emptyCache);

const [SEEN, FIELD, TARGET] = [4, 5, 6];
const AXES = [0, 1, 2];

/** Gathers and scatters with a weight plus a gradient, both products along the axes, with signs and repeats. */
function weightedTransfer(): KernelSet {
  const names = ["x", "y", "z", "mass", "seen", "field", "target"];
  const buffers = buffersOf(Object.fromEntries(names.map((name) => [name, "f64"])));
  for (const buffer of buffers.slice(0, FIELD)) buffer.points = { id: 0 } as PointSet;
  for (const buffer of buffers.slice(FIELD)) buffer.location = 0;
  const [anchor, mass] = [AXES.map((axis) => load(buffers[axis])), load(buffers[MASS])];
  const parts = AXES.map((axis) => add(mass, constant(axis + 2)));
  const weights = parts.map((s) => [mul(s, s), sub(ONE, s), s]);
  const slopes = parts.map((s) => [neg(s), add(s, s), mass]);
  const kernelAt = (offset: number[]): Expr[] =>
    [-1, ...AXES].map((along) =>
      product(AXES.map((axis) => (axis === along ? slopes : weights)[axis][offset[axis] + 1])),
    );
  const gathers = [0, 1, 2, 3].map((kind) =>
    sum(around(3).map((offset) => mul(kernelAt(offset)[kind], sample(buffers[FIELD], anchor, offset)))),
  );
  const terms = around(3).map((offset) => {
    const [weight, ...gradient] = kernelAt(offset);
    return { anchor, offset, value: sub(mul(weight, mass), mul(mass, sum(gradient))) };
  });
  const stores = [store(buffers[SEEN], sub(gathers[0], sum(gathers.slice(1))), [])];
  const scatters = [{ buffer: buffers[TARGET], terms, guard: TRUE, site }];
  return setOf(buffers, [true, true, true], [{ wide: true, box: [], points: 0, stores, scatters }]);
}

function weightLessGradient(mass: number, offset: number[]): number {
  const parts = AXES.map((axis) => mass + axis + 2);
  const [u, v, w] = parts.map((s, axis) => [s * s, 1 - s, s][offset[axis] + 1]);
  const [du, dv, dw] = parts.map((s, axis) => [-s, 2 * s, mass][offset[axis] + 1]);
  return u * v * w - du * v * w - u * dv * w - u * v * dw;
}

test("factorising saves operations", () => {
  const [kernel] = weightedTransfer().kernels;
  const sizeOf = (each: Kernel): number => nodesOf(expressionsOfKernel(each)).length;
  expect(sizeOf(factorise(kernel).kernel)).toBeLessThan(0.85 * sizeOf(kernel));
});

test.each<CpuName>(["js", "native"])("factorised sums keep their values on %s", async (name) => {
  const cells = [12, 5, 4];
  const [cloud, field] = [cloudOf(301, cells, true, 0), noise(cells)];
  const target = pointsOf(cells).map(() => 0);
  const seen = cloud.anchors.map((anchor, particle) =>
    around(3).reduce((total, offset) => {
      const place = placeOf(
        cells.map((count, axis) => (anchor[axis] + offset[axis] + count) % count),
        cells,
      );
      const weight = weightLessGradient(cloud.masses[particle], offset);
      target[place] += weight * cloud.masses[particle];
      return total + weight * field[place];
    }, 0),
  );
  const device = await deviceFor(name, weightedTransfer(), cells);
  seed(device, cloud, 3);
  device.write(FIELD, cells, field);
  device.launch(0, []);
  expectClose(await device.read(SEEN, [seen.length]), seen, 1e-10);
  expectClose(await device.read(TARGET, cells), target, 1e-10);
});
