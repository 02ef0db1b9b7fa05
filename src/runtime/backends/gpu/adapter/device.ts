// Finds a WebGPU adapter through Dawn and opens a device on it.
import { closeSync, openSync } from "node:fs";
import { devNull } from "node:os";
import type { Neighbours } from "../../../partition/team.js";
import { gpuOn, isSoftware, type Gpu } from "./adapter.js";
import { loadDawn } from "./dawn.js";
import { mayHaveHardware } from "./hardware.js";
import { adapterChoice } from "./rank-adapter.js";
import { prepareSoftwareDriver, type Driver } from "./software-driver.js";

export type { Gpu };

export interface GpuOptions {
  allowSoftware: boolean;
  neighbours?: Neighbours;
}

/** Undefined when there is no adapter of the kind asked for. */
export async function openGpu({ allowSoftware, neighbours }: GpuOptions): Promise<Gpu | undefined> {
  if (neighbours) Object.assign(SYSTEM_DRIVER.environment, adapterChoice(neighbours));
  const adapter = allowSoftware ? await anyAdapter() : await hardwareAdapter();
  return adapter && gpuOn(adapter, { defaultLimits: process.env.GEOC_GPU_LIMITS === "default" });
}

/** Deno has one, and finds its own drivers. */
const OWN_WEBGPU = (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;

const SYSTEM_DRIVER: Driver = {
  dawnFlags: [],
  request: { powerPreference: "high-performance" },
  environment: {},
};

async function hardwareAdapter(): Promise<GPUAdapter | undefined> {
  const adapter = mayHaveHardware() ? await requestAdapter(SYSTEM_DRIVER) : undefined;
  return adapter && !isSoftware(adapter) ? adapter : undefined;
}

async function anyAdapter(): Promise<GPUAdapter | undefined> {
  if (OWN_WEBGPU) return requestAdapter(SYSTEM_DRIVER);
  const forced = process.env.GEOC_GPU_DRIVER;
  if (forced) return softwareAdapter(forced);
  return (
    (await hardwareAdapter()) ??
    (await softwareAdapter("swiftshader")) ??
    (await requestAdapter(SYSTEM_DRIVER))
  );
}

async function softwareAdapter(name: string): Promise<GPUAdapter | undefined> {
  // A system that is too old for Dawn may be so for the driver too, and Dawn's error says what to do.
  await loadDawn();
  const driver = await prepareSoftwareDriver(name);
  return driver && requestAdapter(driver);
}

/** Dawn rounds them for the sake of browsers, to more than a small kernel takes. */
const EXACT_TIMESTAMPS = "disable-dawn-features=timestamp_quantization";

/** Never emptied: Dawn crashes if an instance is collected while any of its objects lives. */
const instances = new Map<Driver, GPU>();

async function requestAdapter(driver: Driver): Promise<GPUAdapter | undefined> {
  if (OWN_WEBGPU) return (await OWN_WEBGPU.requestAdapter(driver.request)) ?? undefined;
  const dawn = await loadDawn();
  const muteStderr = await stderrMuter();
  const restoreStderr = muteStderr();
  const restoreEnvironment = setEnvironment(driver.environment);
  // Dawn searches before it returns the promise, so no other code runs while stderr is muted.
  try {
    const instance = instances.get(driver) ?? dawn.create([...driver.dawnFlags, EXACT_TIMESTAMPS]);
    instances.set(driver, instance);
    return instance.requestAdapter(driver.request).then(
      (adapter) => adapter ?? undefined,
      () => undefined,
    );
  } finally {
    restoreEnvironment();
    restoreStderr();
  }
}

type Undo = () => void;
const STDERR = 2;

/** Undone afterwards, so that child processes do not inherit our choice of driver. */
function setEnvironment(values: Record<string, string>): Undo {
  const before = Object.keys(values).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, values);
  return () => {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  };
}

/** Dawn and the drivers write warnings straight to descriptor 2. GEOC_GPU_LOG=1 lets them through. */
async function stderrMuter(): Promise<() => Undo> {
  const leaveAlone = (): Undo => () => {};
  if (process.env.GEOC_GPU_LOG) return leaveAlone;
  try {
    const { default: koffi } = await import("koffi");
    const libc = koffi.load(process.platform === "darwin" ? "libSystem.B.dylib" : "libc.so.6");
    const dup = libc.func("int dup(int)");
    const dup2 = libc.func("int dup2(int, int)");
    return () => {
      const sink = openSync(devNull, "w");
      const stderr: number = dup(STDERR);
      dup2(sink, STDERR);
      closeSync(sink);
      return () => {
        dup2(stderr, STDERR);
        closeSync(stderr);
      };
    };
  } catch {
    return leaveAlone;
  }
}
