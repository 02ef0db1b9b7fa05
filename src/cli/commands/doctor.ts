// `geoc doctor`: what this machine offers, and how to get the rest.
import { availableParallelism } from "node:os";
import { BackendError } from "../../runtime/backends/backend.js";
import { driverHint } from "../../runtime/backends/gpu/adapter/hardware.js";
import { openMpHint } from "../../runtime/backends/native/openmp.js";
import { findToolchain } from "../../runtime/backends/native/toolchain.js";
import { BACKEND_NAMES, openBackend } from "../../runtime/backends/open.js";
import { cacheDirectory } from "../../runtime/cache/directory.js";
import { findWrapper, MPI_HINT } from "../../runtime/partition/mpi/library.js";
import { availableBytes, formatBytes } from "../../runtime/run/memory.js";
import { VERSION } from "../installation.js";

export async function doctor(): Promise<void> {
  const row = (name: string, text: string): void => console.log(`${name.padEnd(9)}${text}`);
  row("geoc", `${VERSION} on Node ${process.versions.node}, ${process.platform} ${process.arch}`);
  row("machine", `${availableParallelism()} cores, ${formatBytes(availableBytes())} of memory available`);
  row("cache", cacheDirectory());
  const automatic = await openBackend("auto");
  automatic.close();
  for (const name of BACKEND_NAMES) {
    try {
      const backend = await openBackend(name);
      row(name, `found: ${backend.description}`);
      backend.close();
      if (name === "native" && !(await findToolchain()).threaded) row("", openMpHint());
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      row(name, `missing: ${error.message}`);
      row("", error.hint);
    }
    if (name === "gpu" && automatic.name !== "gpu") row("", driverHint());
  }
  row(
    "auto",
    automatic.name === "gpu"
      ? "takes gpu for the models that it will finish first"
      : `takes ${automatic.name}`,
  );
  const wrapper = findWrapper();
  row("mpi", wrapper ? `found: ${wrapper.path}` : "missing: only a run on several ranks needs it");
  if (!wrapper) row("", MPI_HINT.install);
}
