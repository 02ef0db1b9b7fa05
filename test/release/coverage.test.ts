// The suite itself: that it covers each release, and has not been changed.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/cli.js";
import { CORRECTIONS } from "./corrections.js";
import { digestsOf } from "./frozen.js";
import { RELEASES } from "./release.js";

describe.each(RELEASES)("release $version", (release) => {
  const { runs, checkpoints, commands } = release.cases;
  const models = [...Object.values(runs), ...Object.values(checkpoints)].map(({ model }) => model);

  test("its files are as they were recorded", () => {
    expect(digestsOf(release)).toEqual(release.recorded("digests"));
  });

  test("every model in its folder is run", () => {
    const all = ["examples", "library", "checkpoints"].flatMap((folder) =>
      readdirSync(release.path(folder)).map((name) => `${folder}/${name}`),
    );
    expect(all.filter((path) => path.endsWith(".geo") && !models.includes(path))).toEqual([]);
  });

  test("those models use every public name of its library", () => {
    const code = models.map((model) =>
      readFileSync(release.path(model), "utf8").replace(/#.*|"[^"\n]*"/g, ""),
    );
    const used = new Set(code.join("\n").match(/\b\w+\.\w+/g));
    const names = Object.keys(release.recorded("library"));
    expect(names.length).toBeGreaterThan(0);
    expect(names.filter((name) => !used.has(name))).toEqual([]);
  });

  test("every command and option is tried", () => {
    const lines = Object.values(commands).flatMap((each) => each.lines.map((line) => ` ${line} `));
    const isTried = (entry: string): boolean => {
      const [first, ...rest] = entry.split(" ");
      return lines.some(
        (line) => line.startsWith(` ${first} `) && line.includes(` ${rest.join(" ") || first} `),
      );
    };
    // The list itself comes from each command's help.
    const options = release.recorded<string[]>("options").filter((entry) => !/ (-h|--help)$/.test(entry));
    expect(options.filter((entry) => !isTried(entry))).toEqual([]);
  });
});

test("each correction names cases that exist, and a test", () => {
  for (const { release: version, cases, reason, test } of CORRECTIONS) {
    const { runs, checkpoints } = RELEASES.find((release) => release.version === version)!.cases;
    expect(
      cases.filter((name) => !runs[name] && !checkpoints[name]),
      reason,
    ).toEqual([]);
    expect(existsSync(join(ROOT, test)), test).toBe(true);
  }
});
