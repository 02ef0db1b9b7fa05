import { join } from "node:path";
import { expect, test } from "vitest";
import { GEOC, workspaces } from "../support/cli.js";
import { installed } from "./conda.js";
import { expectSamplerResults, SAMPLER } from "./sampler.js";

const here = workspaces()({ "model.geo": SAMPLER });

test.for(["", "-pmi-port"])("MPICH joins the ranks of `mpiexec %s`", async (option) => {
  const bin = join(installed("mpich"), "bin");
  Object.assign(here.env, { MPICC: `"${join(bin, "mpicc")}"`, MPICH_CC: "cc", OMP_NUM_THREADS: "1" });
  here.env.LD_LIBRARY_PATH = join(bin, "../lib");
  const launcher = ["-launcher", "fork", "-iface", "lo", ...(option ? [option] : []), "-n", "2"];
  const words = [process.execPath, GEOC, "run", "model.geo", "--json", "--backend", "native"];
  const { code, stdout, stderr } = await here.start(join(bin, "mpiexec"), ...launcher, ...words).ended;
  expect(code, stderr).toBe(0);
  const { mpi, reports } = JSON.parse(stdout);
  expect(mpi.ranks).toBe(2);
  expectSamplerResults(reports);
});
