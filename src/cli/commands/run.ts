// `geoc run`.
import { basename, extname, join } from "node:path";
import { OutputFolder } from "../../runtime/output/folder.js";
import { findLaunch } from "../../runtime/partition/mpi/launch.js";
import type { RunFlags } from "../run/flags.js";
import { readRecord } from "../run/record.js";
import { SingleRun } from "../run/single.js";
import { following, readPlan } from "../run/sweep-plan.js";
import { sweep } from "../run/sweep.js";

/** Fills in `summary`, which is what `--json` prints. */
export async function run(path: string, flags: RunFlags, summary: Record<string, unknown>): Promise<void> {
  const name = basename(path, extname(path));
  const out = flags.out ?? join("out", name);
  const folder = new OutputFolder(out, name, flags.overwrite);
  const launch = findLaunch();
  if (launch) return (await import("../run/ranks.js")).runAsRank(launch, path, flags, folder, summary);
  // A folder may hold a single run too, which is then what a bare `--resume` means.
  const earlier = flags.resume && (flags.sweep.size || !readRecord(folder)) ? readPlan(out, name) : undefined;
  if (earlier) await sweep(path, following(earlier, flags), { name, out, earlier }, summary);
  else if (flags.sweep.size) await sweep(path, flags, { name, out }, summary);
  else await new SingleRun(path, flags, folder, summary).run();
}
