// Learns which flags a compiler takes on this machine, and remembers the answer.
import { createHash } from "node:crypto";
import { closeSync, openSync, readFileSync, readSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { cacheDirectory, writeAtomically } from "../../cache/directory.js";
import { markUsed } from "../../cache/eviction.js";
import { BackendError } from "../backend.js";
import { COMPILER_HINT, findCompilers, inScratchFolder, runCompiler, type Compiler } from "./compiler.js";
import { openMpChoices } from "./openmp.js";

export interface Toolchain extends Abilities {
  compiler: Compiler;
  /** Differs between toolchains whose libraries cannot stand in for each other. */
  key: string;
}

interface Abilities {
  /** Such as `gcc 12.2`. */
  name: string;
  flags: string[];
  threaded: boolean;
}

/** The source is already vectors, so higher levels mostly add time. Contraction would change the bits. */
const REQUIRED = [
  ...["-O1", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden", "-w"],
  ...(process.platform === "win32" ? [] : ["-fPIC"]),
];

/** Passes that find little to do in kernels whose terms are already shared and folded. */
const IDLE_PASSES =
  "tree-dominator-opts tree-pta dse tree-dse tree-bit-ccp tree-copy-prop tree-sink tree-slsr tree-reassoc " +
  "ipa-pure-const ipa-reference shrink-wrap";

/** They take two fifths off the time to compile, and rows start sooner without induction variables. */
const FOR_GCC = [
  "-fno-ivopts",
  "-ftrack-macro-expansion=0",
  ...IDLE_PASSES.split(" ").map((pass) => `-fno-${pass}`),
];

/** From each list, the first choice that works is taken. */
function optionalFlags(): string[][][] {
  const { platform, arch } = process;
  return [
    arch === "x64" ? [["-march=native"]] : [["-mcpu=native"], ["-march=native"]],
    openMpChoices(),
    platform === "linux" && arch === "x64" ? [["-DLIBMVEC", "-lmvec"]] : [],
  ];
}

const PROBE = `#if !defined(__clang__) && __GNUC__ < 8
#error GCC 8 or later is needed, or Clang
#endif
#include <stdint.h>
#ifdef _OPENMP
#include <omp.h>
#endif
typedef float reals __attribute__((vector_size(16)));
void probe(reals *x) {
#pragma omp parallel
  *x += *x;
}
`;

export const digestOf = (content: string | Uint8Array): string =>
  createHash("sha256").update(content).digest("hex").slice(0, 32);

export async function findToolchain(): Promise<Toolchain> {
  const machine = [process.platform, process.arch, processorModel()];
  let complaint: string | undefined;
  for (const compiler of findCompilers()) {
    const key = digestOf(
      JSON.stringify([compiler.identity, machine, REQUIRED, FOR_GCC, optionalFlags(), PROBE]),
    );
    const path = join(cacheDirectory(), `compiler-${key}.json`);
    try {
      markUsed(path);
      let abilities = remembered(path);
      if (!abilities) {
        abilities = await inScratchFolder((folder) => probe(compiler, folder));
        writeAtomically(path, JSON.stringify(abilities));
      }
      return { ...abilities, compiler, key };
    } catch (error) {
      complaint ??= `the C compiler ${compiler.path} cannot build kernels: ${(error as Error).message}`;
    }
  }
  throw new BackendError(complaint!, COMPILER_HINT);
}

function remembered(path: string): Abilities | undefined {
  try {
    const { name, flags, threaded } = JSON.parse(readFileSync(path, "utf8"));
    return typeof name === "string" && Array.isArray(flags) ? { name, flags, threaded } : undefined;
  } catch {
    return undefined;
  }
}

async function probe(compiler: Compiler, folder: string): Promise<Abilities> {
  writeFileSync(join(folder, "probe.c"), PROBE);
  const build = (flags: string[]): Promise<string> =>
    runCompiler(compiler, ["probe.c", "-shared", "-o", "probe.so", ...flags, "-lm"], folder);
  const accepts = (flags: string[]): Promise<boolean> =>
    build(flags).then(
      () => true,
      () => false,
    );

  // A processor that the user names in CC stands.
  const targeted = compiler.args.some((arg) => /^-m(arch|cpu)=/.test(arg));
  const optional = optionalFlags().slice(targeted ? 1 : 0);
  let flags = [...REQUIRED, ...optional.flatMap((choices) => choices[0] ?? [])];
  if (!(await accepts(flags))) {
    await build((flags = REQUIRED));
    for (const choices of optional) {
      for (const choice of choices) {
        if (!(await accepts([...flags, ...choice]))) continue;
        flags = [...flags, ...choice];
        break;
      }
    }
  }
  const name = nameFrom(await runCompiler(compiler, ["-dM", "-E", "probe.c"], folder));
  if (name.startsWith("gcc")) flags = [...flags, ...FOR_GCC];
  return { name, flags, threaded: flags.includes("-fopenmp") };
}

function nameFrom(macros: string): string {
  const macro = (name: string): string | undefined => new RegExp(`#define ${name} (\\d+)`).exec(macros)?.[1];
  return macro("__clang__")
    ? `clang ${macro("__clang_major__")}.${macro("__clang_minor__")}`
    : `gcc ${macro("__GNUC__")}.${macro("__GNUC_MINOR__")}`;
}

/** The nodes of a cluster share a cache, and virtual machines with one model name differ in their features. */
function processorModel(): string {
  try {
    const [file, start] = [openSync("/proc/cpuinfo", "r"), Buffer.alloc(8192)];
    const [first] = start.toString("utf8", 0, readSync(file, start)).split("\n\n");
    closeSync(file);
    return first.match(/^(model name|flags|Features|CPU part|cpu|isa)\s*:.*/gm)!.join();
  } catch {
    return cpus()[0]?.model ?? "";
  }
}
