// What `doctor` and `auto` say of a back end that is out.
import { expect, test } from "vitest";
import { GEOC, workspaces } from "../support/cli.js";

/** A machine that shows an NVIDIA card, and whose loader refuses Dawn with the text in REFUSAL. */
const OLD_CLUSTER = `const fs = require("node:fs");
const [dlopen, readdirSync] = [process.dlopen, fs.readdirSync];
process.dlopen = (module, path, ...rest) => {
  if (path.endsWith("dawn.node")) throw new Error(process.env.REFUSAL);
  return dlopen(module, path, ...rest);
};
fs.readdirSync = (path, ...rest) => (path === "/dev" ? ["nvidia0"] : readdirSync(path, ...rest));
require("node:module").syncBuiltinESMExports();`;

const here = workspaces()({ "old.cjs": OLD_CLUSTER, "model.geo": "report two = 1 + 1" });

function onOldCluster(refusal: string, ...words: string[]) {
  Object.assign(here.env, { REFUSAL: refusal, CC: "no-such-compiler" });
  return here.node("--require", "./old.cjs", GEOC, ...words).ended;
}

test("auto gives the reason and the cure for each back end that it passes over", async () => {
  const { code, stderr } = await onOldCluster(
    "/lib64/libc.so.6: version `GLIBC_2.34' not found",
    "run",
    "model.geo",
  );
  expect(code).toBe(0);
  expect(stderr).toMatch(
    /`gpu` is not available: Dawn.*GLIBC_2.34' not found\n.*glibc 2.34 or later.*container/,
  );
  expect(stderr).toMatch(/`native` is not available: .*no-such-compiler.*\n.*apt install gcc/);
});

test("doctor gives Dawn's own error", async () => {
  const { stdout } = await onOldCluster("libstdc++.so.6: version `GLIBCXX_3.4.30' not found", "doctor");
  expect(stdout).toMatch(/gpu +missing: Dawn.*GLIBCXX_3.4.30' not found\n.*GCC 12 or later/);
});
