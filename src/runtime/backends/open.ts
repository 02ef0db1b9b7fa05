// Finds a back end. Each is loaded only when it is wanted.
import type { Neighbours, Team } from "../partition/team.js";
import { BackendError, NoHardware, type Backend, type BackendName, type Job } from "./backend.js";

export const BACKEND_NAMES: BackendName[] = ["gpu", "native", "js"];

/** `auto` weighs a hardware GPU against `native`, or else `js`. With no job to weigh them for, it takes the GPU. */
export async function openBackend(choice: BackendName | "auto", team?: Team, job?: Job): Promise<Backend> {
  if (choice !== "auto") return open(choice, true, team);
  const failures = new Map<BackendName, BackendError>(job?.gpuFailure && [["gpu", job.gpuFailure]]);
  const note =
    (name: BackendName) =>
    (error: unknown): undefined => {
      if (!(error instanceof BackendError)) throw error;
      failures.set(name, error);
    };
  const gpu = failures.has("gpu") ? undefined : await open("gpu", false, team).catch(note("gpu"));
  if (gpu && !job) return gpu;
  const processor = (await open("native", false, team).catch(note("native"))) ?? (await open("js", false));
  const weighed = gpu && (await import("./auto/choose.js")).choose(gpu, processor, job!, team?.size);
  const backend = (await weighed?.catch((error) => (gpu!.close(), note("gpu")(error)))) ?? processor;
  // `native` is the usual choice on a machine with no GPU, and needs no excuse.
  if (backend.name === "native" && failures.get("gpu") instanceof NoHardware) failures.clear();
  const passedOver = [...failures].map(
    ([name, { message, hint }]) => `note: \`${name}\` is not available: ${message}\n  = ${hint}`,
  );
  return Object.assign(backend, { passedOver: [...passedOver, ...(backend.passedOver ?? [])] });
}

async function open(name: BackendName, allowSoftware: boolean, neighbours?: Neighbours): Promise<Backend> {
  switch (name) {
    case "gpu":
      return (await import("./gpu/backend.js")).openGpuBackend({ allowSoftware, neighbours });
    case "native":
      return (await import("./native/backend.js")).openNative(neighbours);
    case "js":
      return (await import("./js/backend.js")).openJs();
    default:
      throw new BackendError(
        `there is no back end \`${name}\``,
        "the back ends are `auto`, `gpu`, `native` and `js`",
      );
  }
}
