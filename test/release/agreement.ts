import { CORRECTIONS } from "./corrections.js";
import { allowance, type Expectations, type Measures } from "./measures.js";
import type { Release } from "./release.js";

/** A line for each value of a case that is missing, or too far from the release's. */
export function disagreements(
  release: Release,
  kind: "runs" | "checkpoints",
  name: string,
  actual: Measures,
  isWanted: (key: string) => boolean = () => true,
): string[] {
  const runCase = release.cases[kind][name];
  const corrections = CORRECTIONS.filter(
    (each) => each.release === release.version && each.cases.includes(name),
  );
  const expected = Object.entries(release.recorded<Record<string, Expectations>>(kind)[name]);
  return expected.flatMap(([key, expectation]) => {
    if (!isWanted(key)) return [];
    if (!actual[key]) return `${key} is missing`;
    if (runCase.unpinned?.includes(key)) return [];
    const [value, scale] = expectation;
    // A count has no scale, and so moves by a part of itself.
    const size = scale || Math.abs(value);
    const moved = corrections
      .filter(({ values }) => values.test(key))
      .map((each) => each.within * (each.scale ?? size));
    const allowed = allowance(expectation, runCase) + Math.max(0, ...moved);
    if (Math.abs(actual[key].value - value) <= allowed) return [];
    return `${key} is ${actual[key].value.toPrecision(7)}, and was ${value} ± ${allowed.toPrecision(2)}`;
  });
}
