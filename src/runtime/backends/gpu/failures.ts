// WebGPU reports errors late and to the side. This gathers them, so that the next wait throws.
import { BackendError } from "../backend.js";

export const SMALLER_GRID_HINT = "use a coarser grid, or `--backend native`";
const DRIVER_HINT = "run with `--backend native`, and report this with the name of the adapter";
const LOST_HINT = "the driver may have reset or run out of memory: try a coarser grid, or `--backend native`";

const SCOPES: GPUErrorFilter[] = ["validation", "internal", "out-of-memory"];

/** One watcher for each device, since a handler on `lost` is never released. */
const losses = new WeakMap<GPUDevice, { error?: BackendError }>();

export class Failures {
  private first: BackendError | undefined;
  private pending: Promise<unknown> = Promise.resolve();
  private readonly loss: { error?: BackendError };

  constructor(private readonly device: GPUDevice) {
    const loss = (this.loss = losses.get(device) ?? {});
    if (losses.has(device)) return;
    losses.set(device, loss);
    void device.lost.then(({ message }) => {
      loss.error = new BackendError(`the GPU was lost: ${message.trim()}`, LOST_HINT);
    });
  }

  /** Runs synchronous calls to the device, and keeps any error that they cause. */
  watch<Result>(action: () => Result): Result {
    for (const scope of SCOPES) this.device.pushErrorScope(scope);
    try {
      return action();
    } catch (error) {
      throw (this.first ??= asBackendError(error));
    } finally {
      // Running out of memory comes first, as it makes later calls invalid too.
      const reports = SCOPES.toReversed().map((scope) =>
        this.device.popErrorScope().then((error) => error && describe(scope, error), asBackendError),
      );
      this.pending = Promise.all([this.pending, ...reports]).then(([, ...errors]) => {
        this.first ??= (errors as (BackendError | null)[]).find(Boolean) ?? undefined;
      });
    }
  }

  note(error: unknown): void {
    this.first ??= asBackendError(error);
  }

  /** The result of `work`, unless it or anything watched so far has failed. */
  async after<Result>(work: Promise<Result>): Promise<Result> {
    const [outcome] = await Promise.allSettled([work, this.pending]);
    const failure = this.loss.error ?? this.first;
    if (failure) throw failure;
    if (outcome.status === "rejected") throw asBackendError(outcome.reason);
    return outcome.value;
  }
}

function describe(scope: GPUErrorFilter, { message }: GPUError): BackendError {
  return scope === "out-of-memory"
    ? new BackendError(
        "the GPU ran out of memory",
        "use a coarser grid, fewer particles, or `--backend native`",
      )
    : new BackendError(`the GPU refused a command: ${message.trim()}`, DRIVER_HINT);
}

export function asBackendError(error: unknown, doing = "the GPU failed"): BackendError {
  if (error instanceof BackendError) return error;
  return new BackendError(`${doing}: ${String((error as Error).message ?? error).trim()}`, DRIVER_HINT);
}
