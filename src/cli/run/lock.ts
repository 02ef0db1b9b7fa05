// Two runs of one model in one folder would spoil each other's files.
import { GeocError } from "../../runtime/error.js";
import type { Journal } from "../../runtime/output/journal.js";
import type { Holder } from "../../runtime/output/locks.js";

const describe = ({ pid, host }: Holder): string => `process ${pid}${host ? ` on ${host}` : ""}`;

/** It lasts until `journal.locks.release()`, or the end of the process. */
export async function lockFolder({ locks, model, directory }: Journal): Promise<void> {
  const holder = await locks.take(`model ${model}`, (doubtful) =>
    console.error(`waiting to see whether ${describe(doubtful)} is still running in ${directory}…`),
  );
  if (!holder) return;
  const title = `${describe(holder)} is still running this model in ${directory}`;
  throw new GeocError(
    "usage",
    title,
    undefined,
    "wait for it, stop it, or choose another folder with `--out`",
  );
}
