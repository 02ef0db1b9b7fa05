import { readFileSync } from "node:fs";
import { afterEach, expect, vi } from "vitest";
import { watchCalls } from "../../bench/gpu/calls.js";
import { runModel } from "../support/model.js";

export const example = (name: string): string => readFileSync(`examples/${name}.geo`, "utf8");

/** Call it once in a test file. What it gives schedules later models as for a card, but for some traits. */
export function useCard() {
  afterEach(() => void vi.unstubAllEnvs());
  return (traits = {}, binding = 0): void => {
    vi.stubEnv("GEOC_GPU_TRAITS", JSON.stringify(traits));
    vi.stubEnv("GEOC_GPU_BINDING", String(binding));
  };
}

/** With what it asked of WebGPU. */
export async function runWatched(text: string, options = {}) {
  let result;
  const calls = await watchCalls(async () => (result = await runModel(text, { backend: "gpu", ...options })));
  return { result, calls };
}

/** Within a share of each field's largest value. */
export function expectFieldsNear(actual, expected, tolerance: number): void {
  expect(Object.keys(expected.fields)).not.toEqual([]);
  for (const [name, { values }] of Object.entries(expected.fields)) {
    const found = actual.fields[name].values;
    const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const error = values.reduce((most, value, at) => Math.max(most, Math.abs(value - found[at])), 0);
    expect(found.length, name).toBe(values.length);
    expect(error / largest, name).toBeLessThan(tolerance);
  }
}

export function expectReportsNear({ reports }, expected, tolerance: number): void {
  expect(Object.keys(reports)).toEqual(Object.keys(expected.reports));
  for (const [name, value] of Object.entries(expected.reports))
    expect(Math.abs(reports[name] - value), name).toBeLessThan(tolerance * Math.max(1, Math.abs(value)));
}
