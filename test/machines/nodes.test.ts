// The oldest Node that `engines` allows and conda-forge has, and the later long-term releases.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { GEOC, workspaces } from "../support/cli.js";
import { installed } from "./conda.js";
import { expectSamplerResults, SAMPLER } from "./sampler.js";

const workspace = workspaces();

describe.each(["20.1", "22", "24"])("Node %s", (version) => {
  const here = workspace({ "model.geo": SAMPLER });
  Object.assign(here.env, { NODE_OPTIONS: "", GEOC_CACHE: here.path("cache") });
  const geoc = async (...words: string[]) => {
    const ended = await here.start(join(installed(`nodejs=${version}`), "bin/node"), GEOC, ...words).ended;
    expect(ended.code, ended.stderr).toBe(0);
    expect(ended.stderr).not.toMatch(/Warning/);
    return ended.stdout;
  };

  test.for(["js", "native", "gpu"])("runs a model on %s", async (backend) => {
    expectSamplerResults(JSON.parse(await geoc("run", "model.geo", "--json", "--backend", backend)).reports);
  });

  test("has the other commands", async () => {
    expect(await geoc("doctor")).toContain(`on Node ${version}.`);
    await geoc("new", "crust", "--from", "geotherm");
    await geoc("fmt", "model.geo");
    await geoc("build", "crust.geo", "--out", "built");
    await geoc("run", "crust.geo", "--set", "n=4", "--backend", "js");
    await geoc("run", "crust.geo", "--resume", "--backend", "js");
  });
});
