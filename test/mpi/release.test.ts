// The checkpoints that releases wrote on several ranks. `npm run test:release` resumes them in one process.
import { describe, expect, test } from "vitest";
import { disagreements } from "../release/agreement.js";
import { keysOf } from "../release/installation.js";
import { presentGeoc } from "../release/present.js";
import { RELEASES } from "../release/release.js";

const isReport = (key: string): boolean => !key.includes("/");

describe.each(RELEASES)("release $version", (release) => {
  const geoc = presentGeoc(release);

  for (const [name, keys] of Object.entries(release.recorded<Record<string, string[]>>("mpi"))) {
    const written = release.cases.checkpoints[name].ranks!;
    test.for([written, written + 1])(`${name} resumes and agrees, on %i ranks`, async (ranks) => {
      const { measures, stdout, stderr } = await geoc.resume(name, "--backend native", { ranks });
      expect(stderr).toMatch(/resuming at step [1-9]/);
      expect(disagreements(release, "checkpoints", name, measures, isReport)).toEqual([]);
      expect(keysOf(stdout)).toEqual(expect.arrayContaining(keys));
    });
  }
});
