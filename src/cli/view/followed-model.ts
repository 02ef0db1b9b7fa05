// A model that is compiled again whenever one of its files changes.
import type { SourceFile } from "../../compiler/diagnostic.js";
import type { Settings } from "../../compiler/settings.js";
import type { Compilation, Payload } from "../../page/payload.js";
import { definitionOf } from "../../runtime/run/host-text.js";
import { explainFailure } from "../failure.js";
import type { ModelFlags } from "../load.js";
import { DiskSources } from "../sources.js";
import { withData } from "./carry-data.js";
import { makePayload } from "./payload.js";
import { stampOf } from "./stamp.js";

/** Polling by name follows a file through renames and links, and on network drives, where events do not. */
const POLL_MS = 120;

const errorsOf = (error: unknown): Compilation => ({ errors: explainFailure(error).text });

export class FollowedModel {
  /** With no settings from a page. */
  latest: Promise<Compilation>;
  /** Why `latest` did not compile, if it did not. */
  failure: unknown;
  private compiledFrom = new Map<string, string>();

  constructor(
    private readonly path: string,
    private readonly flags: ModelFlags,
  ) {
    this.latest = this.compileAfresh();
  }

  async compileWith(settings: Settings): Promise<Compilation> {
    if (!settings.size) return this.latest;
    try {
      return { payload: await withData(this.compile(new DiskSources(), settings)) };
    } catch (error) {
      return errorsOf(error);
    }
  }

  /** Returns a function that stops it. */
  follow(onChanged: () => void, onCompiled: () => void): () => void {
    let pending: string | undefined;
    const timer = setInterval(() => {
      const now = String([...this.compiledFrom.keys()].map(stampOf));
      // A save may take several steps, so the files must first be still for a moment.
      if (now === pending) {
        [pending, this.latest] = [undefined, this.compileAfresh()];
        onCompiled();
      } else if (pending !== undefined || now !== String([...this.compiledFrom.values()])) {
        pending = now;
        onChanged();
      }
    }, POLL_MS);
    return () => clearInterval(timer);
  }

  /** The data files that it names are followed too. */
  private compile(sources: DiskSources, settings?: Settings): Payload {
    const payload = makePayload(this.path, this.flags, sources, settings);
    for (const { request } of definitionOf(payload).data)
      if (!this.compiledFrom.has(request.path)) this.compiledFrom.set(request.path, stampOf(request.path));
    return payload;
  }

  private async compileAfresh(): Promise<Compilation> {
    const sources = new StampedSources();
    [this.compiledFrom, this.failure] = [sources.stamps, undefined];
    try {
      return withData(this.compile(sources)).then((payload) => ({ payload }), errorsOf);
    } catch (error) {
      this.failure = error;
      return errorsOf(error);
    }
  }
}

/** Notes the state of each file just before it is first read. A missing one counts, as it may yet appear. */
class StampedSources extends DiskSources {
  readonly stamps = new Map<string, string>();

  override open(path: string, libraryPath?: string): SourceFile | string {
    if (!this.stamps.has(path)) this.stamps.set(path, stampOf(path));
    return super.open(path, libraryPath);
  }
}
