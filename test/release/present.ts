import { afterAll } from "vitest";
import { ROOT } from "../support/cli.js";
import { Installation } from "./installation.js";
import type { Release } from "./release.js";

/** This clone's geoc, for one file's tests of a release. */
export function presentGeoc(release: Release): Installation {
  const geoc = new Installation(ROOT, release);
  afterAll(() => geoc.dispose());
  return geoc;
}
