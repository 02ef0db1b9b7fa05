// Finds a back end. Each is loaded only when it is wanted.
import type { Neighbours } from "../partition/team.js";
import { BackendError, NoHardware, type Backend, type BackendName } from "./backend.js";

export const BACKEND_NAMES: BackendName[] = ["gpu", "native", "js"];

/** `auto` takes a hardware GPU, else `native`, else `js`. A software GPU is used only when asked for. */
export async function openBackend(choice: BackendName | "auto", neighbours?: Neighbours): Promise<Backend> {
  if (choice !== "auto") return open(choice, true, neighbours);
  const failures = new Map<BackendName, BackendError>();
  let backend: Backend | undefined;
  for (const name of BACKEND_NAMES) {
    try {
      backend ??= await open(name, false, neighbours);
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      failures.set(name, error);
    }
  }
  // `native` is the usual choice on a machine with no GPU, and needs no excuse.
  if (backend!.name === "native" && failures.get("gpu") instanceof NoHardware) failures.clear();
  const passedOver = [...failures].map(
    ([name, { message, hint }]) => `note: \`${name}\` is not available: ${message}\n  = ${hint}`,
  );
  return Object.assign(backend!, { passedOver });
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
