// Loads Dawn, which is WebGPU for Node. It comes as a binary, and an older Linux cannot run that.
import { BackendError } from "../../backend.js";

const CURES: [cause: RegExp, hint: string][] = [
  [
    /GLIBC_/,
    "it needs glibc 2.34 or later: run geoc in a container of Debian 12 or Ubuntu 22.04, as with `apptainer exec --nv`, or use `--backend native`",
  ],
  [
    /GLIBCXX_|CXXABI_|libstdc\+\+/,
    "it needs the libstdc++ of GCC 12 or later: load such a module, or name that library's folder in LD_LIBRARY_PATH, or use `--backend native`",
  ],
];
const OTHERWISE =
  "install geoc again on this machine, or use `--backend native`; Dawn is built for Linux with glibc, macOS and Windows, on x86-64 and Arm64";

export async function loadDawn(): Promise<typeof import("webgpu")> {
  return import("webgpu").catch((error: Error) => {
    const [cause] = error.message.split("\n");
    const hint = CURES.find(([pattern]) => pattern.test(cause))?.[1] ?? OTHERWISE;
    throw new BackendError(`Dawn, which provides WebGPU, did not load: ${cause}`, hint);
  });
}
