// Runs hand-built kernels on the CPU back ends.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { printC } from "../../src/compiler/emit/c/index.js";
import { printJs } from "../../src/compiler/emit/js/index.js";
import type { KernelSet } from "../../src/compiler/ir/kernel.js";
import type { Kernels } from "../../src/contract/plan.js";
import type { Backend, Device } from "../../src/runtime/backends/backend.js";
import { openJs } from "../../src/runtime/backends/js/backend.js";
import { openNative } from "../../src/runtime/backends/native/backend.js";

export type CpuName = "js" | "native";

export const openCpu = async (name: CpuName): Promise<Backend> => (name === "js" ? openJs() : openNative());

export function kernelsOf(set: KernelSet): Kernels {
  return { plan: set.plan, c: printC(set), js: printJs(set), wgsl: { kernels: [], support: {} } };
}

export async function deviceFor(name: CpuName, set: KernelSet, cells: number[]): Promise<Device> {
  const device = await (await openCpu(name)).load(kernelsOf(set), cells);
  onTestFinished(() => device.dispose());
  return device;
}

/** For a `before` hook: points to an empty cache. The result undoes that, and other changes to the environment. */
export function emptyCache(): () => void {
  const folder = mkdtempSync(join(tmpdir(), "geoc-cpu-"));
  vi.stubEnv("GEOC_CACHE", folder);
  return () => {
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true, force: true });
  };
}

/** Every point of a shape, x fastest. */
export function pointsOf(shape: number[]): number[][] {
  return shape.reduce<number[][]>(
    (points, count) => Array.from({ length: count }, (_, at) => points.map((point) => [...point, at])).flat(),
    [[]],
  );
}

export const placeOf = (point: number[], shape: number[]): number =>
  point.reduceRight((place, at, axis) => place * shape[axis] + at, 0);

/** Irregular values between 1 and 2. */
export const noise = (shape: number[], seed = 1): Float32Array =>
  Float32Array.from(pointsOf(shape), (_, place) => 1 + Math.sin(seed + place * place) ** 2);
