// A reader such as `head` may leave early, and a terminal may close. The run and its files go on without them.
import { closeSync } from "node:fs";
import { isatty } from "node:tty";
import { EXIT_CODES } from "./failure.js";

const NO_ROOM = ["ENOSPC", "EDQUOT", "EFBIG"];

export function outliveStreams(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  process.stdout.once("error", ({ code = "" }: NodeJS.ErrnoException) => {
    if (!NO_ROOM.includes(code)) return;
    console.error("error: cannot write to stdout: there is no room in the file that takes it");
    process.exitCode ||= EXIT_CODES.run;
  });
  // As it exits, Node restores the settings of each terminal that is still open, and aborts if one has hung up.
  const terminals = [0, 1, 2].filter((descriptor) => isatty(descriptor));
  process.once("exit", () => {
    for (const descriptor of terminals) if (!isatty(descriptor)) closeSync(descriptor);
  });
}
