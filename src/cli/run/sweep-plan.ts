// What a sweep was asked to do, kept beside its table, so that `--resume` treats every case alike.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Precision } from "../../contract/definition.js";
import { safeStem } from "../../runtime/output/file-names.js";
import type { RunFlags } from "./flags.js";

export interface SweepPlan {
  sweep: [name: string, values: string[]][];
  settings: Record<string, string>;
  precision: Precision;
}

export const planName = (model: string): string => `${safeStem(model)}_sweep.json`;

export const planOf = ({ sweep, set, precision }: RunFlags): SweepPlan => ({
  sweep: [...sweep],
  settings: Object.fromEntries(set),
  precision,
});

/** Undefined if there is none, or if it is not one. */
export function readPlan(out: string, model: string): SweepPlan | undefined {
  try {
    const plan: SweepPlan = JSON.parse(readFileSync(join(out, planName(model)), "utf8"));
    const texts = [...plan.sweep.flat(2), ...Object.values(plan.settings)];
    return texts.every((text) => typeof text === "string") && ["f32", "f64"].includes(plan.precision)
      ? plan
      : undefined;
  } catch {
    return undefined;
  }
}

/** What the flags leave unsaid is as it was. */
export function following(plan: SweepPlan, flags: RunFlags): RunFlags {
  const sweep = flags.sweep.size ? flags.sweep : new Map(plan.sweep);
  const kept = Object.entries(plan.settings).filter(([name]) => !sweep.has(name));
  const precision = flags.hasPrecision ? flags.precision : plan.precision;
  return { ...flags, sweep, set: new Map([...kept, ...flags.set]), precision };
}

/** Whether the new sweep's table will hold every row of the old one. */
export function continues(plan: SweepPlan, { sweep, set }: RunFlags): boolean {
  const hasAll = plan.sweep.every(([name, values]) =>
    values.every((value) => sweep.get(name)?.includes(value)),
  );
  return hasAll && [...set].every(([name, value]) => plan.settings[name] === value);
}
