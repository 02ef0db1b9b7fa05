// Finds a back end. Each is loaded only when it is wanted.
import { BackendError, type Backend, type BackendName, type Neighbours } from "./backend.js";

export const BACKEND_NAMES: BackendName[] = ["gpu", "native", "js"];

/** `auto` takes a hardware GPU, else `native`, else `js`. A software GPU is used only when asked for. */
export async function openBackend(choice: BackendName | "auto", neighbours?: Neighbours): Promise<Backend> {
  if (choice !== "auto") return open(choice, true, neighbours);
  for (const name of ["gpu", "native"] as const) {
    try {
      return await open(name, false, neighbours);
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
    }
  }
  return open("js", false);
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
