// The C of a model, under compilers other than the system's.
import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GEOC, workspaces } from "../support/cli.js";
import { awkwardModel } from "./awkward-names.js";
import { installed } from "./conda.js";
import { expectSamplerResults, SAMPLER } from "./sampler.js";

const workspace = workspaces();

test.for(["native", "haswell", "x86-64"])("GCC 8 builds it for the processor %s", async (processor) => {
  const here = workspace({ "model.geo": SAMPLER });
  here.env.CC = `"${join(installed("gcc_linux-64=8"), "bin/x86_64-conda-linux-gnu-gcc")}" -march=${processor}`;
  here.env.OMP_NUM_THREADS = "2";
  const { json, stderr } = await here.run("model.geo", "--backend", "native", "--profile");
  expect(stderr).toMatch(/on native \(gcc 8\.\d, 2 threads\)/);
  expectSamplerResults(json.reports);
});

test("GCC 7 is refused by name, and auto says so", async () => {
  const here = workspace({ "model.geo": "report two = 1 + 1" });
  here.env.CC = `"${join(installed("gcc_linux-64=7"), "bin/x86_64-conda_cos6-linux-gnu-gcc")}"`;
  const { json, stderr } = await here.run("model.geo", "--backend", "auto");
  expect(json.backend).not.toBe("native");
  expect(stderr).toMatch(/`native` is not available: .*GCC 8 or later is needed.*\n.*module/);
});

test.for(["-fno-openmp", "-fopenmp"])("MinGW compiles and links it for Windows, with %s", async (flag) => {
  const here = workspace({ "model.geo": SAMPLER });
  await here.geoc("build", "model.geo", "--out", ".");
  const words = ["kernels.c", "-O1", "-shared", "-o", "kernels.dll", "-Werror=implicit-function-declaration"];
  const { code, stderr } = await here.start("x86_64-w64-mingw32-gcc", ...words, flag, "-lm").ended;
  expect(code, stderr).toBe(0);
  expect((await here.start("x86_64-w64-mingw32-objdump", "-p", "kernels.dll").ended).stdout).toContain(
    "geoc_run",
  );
});

// This is Linux's Clang behind a driver that behaves as Apple's does, and a geoc that is told that it is on macOS.
test("a Clang that refuses -fopenmp gets threads from Homebrew's libomp, once that is installed", async () => {
  const here = workspace({
    // Pictures would need the binary for macOS.
    "model.geo": SAMPLER.replace("save T", ""),
    // koffi chooses its binary by the platform, so it loads first.
    "macos.mjs": `import ${JSON.stringify(import.meta.resolve("koffi"))};
      Object.defineProperty(process, "platform", { value: "darwin" });`,
    "apple.sh": `case " $* " in
      *" -Xpreprocessor -fopenmp "*) case " $* " in *" -I$HOMEBREW_PREFIX/opt/libomp/include "*) ;; *) exit 1 ;; esac ;;
      *" -fopenmp "*) echo "clang: error: unsupported option '-fopenmp'" >&2; exit 1 ;;
    esac
    exec clang "$@" -Wl,-z,nodelete`,
  });
  Object.assign(here.env, {
    CC: `sh "${here.path("apple.sh")}"`,
    HOMEBREW_PREFIX: here.path("brew"),
    OMP_NUM_THREADS: "2",
  });
  const onMac = (...words: string[]) => here.node("--import", "./macos.mjs", GEOC, ...words).ended;
  expect((await onMac("doctor")).stdout).toMatch(/clang .*no OpenMP.*\n.*brew install libomp/);

  const resources = execFileSync("clang", ["-print-resource-dir"], { encoding: "utf8" }).trim();
  mkdirSync(here.path("brew/opt/libomp"), { recursive: true });
  symlinkSync(join(resources, "include"), here.path("brew/opt/libomp/include"));
  symlinkSync(join(resources, "../.."), here.path("brew/opt/libomp/lib"));
  const { stdout, stderr } = await onMac("run", "model.geo", "--backend", "native", "--json");
  expect(stderr).toMatch(/on native \(clang [\d.]+, 2 threads\)/);
  expectSamplerResults(JSON.parse(stdout).reports);
});

test.for(["js", "native", "gpu"])(
  "names that mean something in another language are free, on %s",
  async (backend) => {
    const { json } = await workspace({ "model.geo": awkwardModel() }).run("model.geo", "--backend", backend);
    expect(json.reports).toEqual({ params_left: 0, fields_left: 0, variables_left: 0, particles_left: 0 });
  },
);
