// `geoc run` as one of several ranks. Only rank 0 speaks, and a failure on any rank ends them all.
import { setTimeout as sleep } from "node:timers/promises";
import { GeocError } from "../../runtime/error.js";
import type { OutputFolder } from "../../runtime/output/folder.js";
import type { Launch } from "../../runtime/partition/mpi/launch.js";
import { MPI_HINT } from "../../runtime/partition/mpi/library.js";
import { RankFailure } from "../../runtime/partition/mpi/rank-failure.js";
import { MpiTeam } from "../../runtime/partition/mpi/team.js";
import { Explained, explainFailure } from "../failure.js";
import type { RunFlags } from "./flags.js";
import { follow } from "./follower.js";
import { SingleRun } from "./single.js";

/** A rank that fails before MPI has started cannot tell the others. Rank 0 has most likely failed too, and gets this long to say so. */
const HEAD_START_MS = 5000;

export async function runAsRank(
  launch: Launch,
  path: string,
  flags: RunFlags,
  folder: OutputFolder,
  summary: Record<string, unknown>,
): Promise<void> {
  const team = await MpiTeam.open(launch).catch(async (error) => {
    if (launch.rank) await sleep(HEAD_START_MS);
    throw error;
  });
  if (team.rank) console.log = console.error = () => {};
  try {
    if (flags.sweep.size) {
      const hint = "start one run for each value, as a job array does";
      throw new GeocError("usage", "`--sweep` cannot run under MPI", undefined, hint, MPI_HINT.apart);
    }
    await (team.rank
      ? follow(path, { ...flags, team }, folder)
      : new SingleRun(path, { ...flags, team }, folder, summary).run());
    team.close();
  } catch (error) {
    const { code, text } = explainFailure(error);
    if (team.rank) return leave(team, error instanceof RankFailure ? undefined : text, code);
    // A launcher kills every rank as soon as one exits, so the others stay until the message is out.
    process.once("exit", () => team.announceFailure(code, ""));
    throw new Explained(code, text);
  }
}

function leave(team: MpiTeam, text: string | undefined, code: number): void {
  try {
    if (text === undefined) return process.exit(code);
    team.announceFailure(code, text);
    team.awaitFailure();
  } catch (last) {
    process.exit(explainFailure(last).code);
  }
}
