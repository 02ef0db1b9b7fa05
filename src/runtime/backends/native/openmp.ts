// How each platform's compilers are asked for OpenMP.
import { existsSync } from "node:fs";
import { join } from "node:path";

/** Sets of flags, best first. They change when libomp is installed, so that the compiler is then probed again. */
export function openMpChoices(): string[][] {
  // Without `nodelete`, Node crashes at exit while OpenMP's threads still spin.
  if (process.platform === "linux") return [["-fopenmp", "-Wl,-z,nodelete"]];
  if (process.platform !== "darwin") return [["-fopenmp"]];
  // Apple's Clang refuses the option unless it goes straight to the preprocessor, and brings no library.
  const apple = ["-Xpreprocessor", "-fopenmp", "-lomp"];
  const kegs = homebrewKegs().map((keg) => [`-I${join(keg, "include")}`, `-L${join(keg, "lib")}`, ...apple]);
  return [["-fopenmp"], ...kegs, apple];
}

/** Homebrew keeps libomp off the compiler's paths. Its usual prefixes are those of Apple silicon and of Intel. */
function homebrewKegs(): string[] {
  const prefixes = new Set([process.env.HOMEBREW_PREFIX || [], "/opt/homebrew", "/usr/local"].flat());
  return [...prefixes].map((prefix) => join(prefix, "opt/libomp")).filter((keg) => existsSync(keg));
}

export const openMpHint = (): string =>
  process.platform === "darwin"
    ? "more threads need OpenMP: `brew install libomp`"
    : "more threads need OpenMP: name GCC in the variable CC, or give Clang its libomp, as Debian's `libomp-dev` does, and delete the cache";
