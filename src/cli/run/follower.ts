// A run on any rank but 0. It computes its part and writes its pieces, and leaves the folder and the terminal to rank 0.
import type { Observer } from "../../runtime/frames/observer.js";
import type { OutputFolder } from "../../runtime/output/folder.js";
import { sharedSink } from "../../runtime/output/shared-folder.js";
import type { MpiTeam } from "../../runtime/partition/mpi/team.js";
import { meet } from "../../runtime/partition/team.js";
import { CheckpointTimer } from "./checkpoint-timer.js";
import { Checkpoints, contribute } from "./checkpoints.js";
import type { RunFlags } from "./flags.js";
import { findStart, hasFinished, loadModel } from "./start.js";

export async function follow(
  path: string,
  flags: RunFlags & { team: MpiTeam },
  folder: OutputFolder,
): Promise<void> {
  const { team } = flags;
  const start = await findStart(path, flags, folder, new Checkpoints(folder, team), () => {});
  const { checkpoint, saved } = start.earlier ?? {};
  if (hasFinished(start, flags)) return checkpoint?.close();

  const timer = new CheckpointTimer(flags.checkpointEvery, team);
  const observer: Observer = { ...sharedSink(folder, team), progress: ({ step }) => timer.look(step) };
  timer.signals.listen();
  const model = await loadModel(start, flags, observer);
  if (saved) await model.resume(saved);
  checkpoint?.close();
  meet(team);
  timer.start(model, ({ arrays }) => contribute(arrays));
  await model.run();
  model.dispose();
  timer.signals.close();
}
