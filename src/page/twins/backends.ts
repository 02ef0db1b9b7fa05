// Stands in for runtime/backends.ts: WebGPU if the browser has an adapter, else `js`.
import { BackendError, type Backend, type BackendName } from "../../runtime/backends/backend.js";
import { gpuOn } from "../../runtime/backends/gpu/adapter/adapter.js";
import { backendOn } from "../../runtime/backends/gpu/backend-on.js";
import { openJs } from "../../runtime/backends/js/backend.js";

export async function openBackend(choice: BackendName | "auto"): Promise<Backend> {
  if (choice === "js") return openJs();
  const gpu = await navigator.gpu
    ?.requestAdapter({ powerPreference: "high-performance" })
    .then((adapter) => adapter && gpuOn(adapter))
    .catch(() => undefined);
  if (gpu) return backendOn(gpu);
  if (choice === "auto") return openJs();
  throw new BackendError(
    "this browser offers the page no WebGPU adapter",
    "choose JavaScript as the back end",
  );
}
