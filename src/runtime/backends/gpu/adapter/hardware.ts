// What can be told of a machine's GPUs without loading Dawn.
import { readdirSync } from "node:fs";

function hasEntry(folder: string, pattern: RegExp): boolean | undefined {
  try {
    return readdirSync(folder).some((name) => pattern.test(name));
  } catch {
    return undefined;
  }
}

/** Spares a machine with no GPU the time it takes to load Dawn. */
export const mayHaveHardware = (): boolean =>
  process.platform !== "linux" || (hasEntry("/dev", /^(dri$|dxg$|nvidia|mali|kgsl)/) ?? true);

/** Whether Linux shows a device that computes. A server's display has no render node. */
export const showsGpu = (): boolean =>
  Boolean(hasEntry("/dev", /^nvidia\d/) || hasEntry("/dev/dri", /^renderD/));

const DRIVERS: Partial<Record<NodeJS.Platform, string>> = {
  darwin:
    "a hardware GPU needs Metal, which comes with macOS: update macOS, and run outside a virtual machine",
  win32: "a hardware GPU needs Direct3D 12: install the latest driver from NVIDIA, AMD or Intel",
};
const VULKAN_DRIVERS =
  "a hardware GPU needs a Vulkan driver: on Debian or Ubuntu, `sudo apt install libvulkan1 mesa-vulkan-drivers` for AMD and Intel, or NVIDIA's own driver; `vulkaninfo --summary` should then list it";

export const driverHint = (): string => DRIVERS[process.platform] ?? VULKAN_DRIVERS;
