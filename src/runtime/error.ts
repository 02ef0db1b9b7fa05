// The one error that the runtime throws on purpose.
import type { Site } from "../contract/measure.js";

/** Whose fault it is: the model's or its data's, the caller's, or that of a run that went wrong. */
export type ErrorKind = "model" | "usage" | "run";

/** Its message is complete: cause, place and hint. */
export class GeocError extends Error {
  override readonly name = "GeocError";

  constructor(
    readonly kind: ErrorKind,
    title: string,
    site?: Site,
    ...notes: (string | undefined)[]
  ) {
    super(explained(title, site, ...notes));
  }
}

export function explained(title: string, site?: Site, ...notes: (string | undefined)[]): string {
  const indent = " ".repeat(Math.max(2, site?.indexOf("┌") ?? 0));
  const lines = notes.flatMap((note) =>
    note ? [`${indent}= ${note.replaceAll("\n", `\n${indent}  `)}`] : [],
  );
  return [title, ...(site ? [site] : []), ...lines].join("\n");
}
