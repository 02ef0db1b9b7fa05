// What scripts and programs rely on. More may be added, but nothing taken away.
import { beforeAll, describe, expect, test } from "vitest";
import type { Session } from "./installation.js";
import { presentGeoc } from "./present.js";
import { RELEASES } from "./release.js";

const missingFrom = (actual: string[], expected: string[]): string[] =>
  expected.filter((each) => !actual.includes(each));

/** Each number becomes a test that allows for rounding in f32. */
const roughly = (expected: unknown): unknown =>
  JSON.parse(JSON.stringify(expected), (_, value) =>
    typeof value === "number" && value !== 0
      ? expect.toSatisfy((actual) => Math.abs(actual / value - 1) < 1e-5, `near ${value}`)
      : value,
  );

describe.each(RELEASES)("release $version", (release) => {
  const geoc = presentGeoc(release);

  test("its commands, options and choices are all there", async () => {
    expect(missingFrom(await geoc.options(), release.recorded("options"))).toEqual([]);
  });

  test.for(Object.entries(release.cases.commands))(
    "%s: the same codes, keys and files",
    async ([name, each]) => {
      const then = release.recorded<Record<string, Session>>("commands")[name];
      const now = await geoc.commands(each);
      const compared = ({ outcomes }: Session) =>
        outcomes.map(({ code, keys }, k) => [each.lines[k], code, missingFrom(keys, then.outcomes[k].keys)]);
      expect(compared(now)).toEqual(compared(then));
      expect(missingFrom(now.files, then.files)).toEqual([]);
    },
  );

  test("its library's names are all there, and take their arguments by name and in order", () => {
    const now = geoc.library();
    for (const [name, then] of Object.entries(release.recorded<Record<string, string[]>>("library"))) {
      expect(now[name], name).toBeDefined();
      // A parameter may gain a default, and a new one must have one.
      const kept = then.map((each) => expect.stringMatching(`^${each}=?$`));
      const added = now[name].slice(then.length).map(() => expect.stringMatching(/=$/));
      expect(now[name], name).toEqual([...kept, ...added]);
    }
  });

  describe("its TypeScript program passes tsc --strict", () => {
    let run: (backend: string) => Promise<unknown>;
    beforeAll(async () => void (run = await geoc.program()));

    test.for(["js", "native", "gpu"])("and gives the same on %s", async (backend) => {
      expect(await run(backend)).toEqual(roughly(release.recorded<{ js: unknown }>("program").js));
    });
  });
});
