import { describe, expect, test } from "vitest";
import { disagreements } from "./agreement.js";
import { presentGeoc } from "./present.js";
import { RELEASES, waysOf } from "./release.js";

// Each test only waits for a process of its own.
describe.concurrent.each(RELEASES)("release $version", (release) => {
  const geoc = presentGeoc(release);

  for (const [name, runCase] of Object.entries(release.cases.runs)) {
    test.for(waysOf(runCase))(`${name} agrees, with %s`, async (way) => {
      expect(disagreements(release, "runs", name, await geoc.run(runCase, way))).toEqual([]);
    });
  }

  for (const [name, checkpoint] of Object.entries(release.cases.checkpoints)) {
    test.for(waysOf(checkpoint))(`${name} resumes and agrees, with %s`, async (way) => {
      const { measures, stderr } = await geoc.resume(name, way);
      expect(stderr).toMatch(/resuming at step [1-9]/);
      expect(disagreements(release, "checkpoints", name, measures)).toEqual([]);
    });
  }
});
