// Which of a machine's GPUs a rank takes. WebGPU cannot list adapters, and Dawn picks among them only by name, which the GPUs
// of a cluster share. So the choice goes to Vulkan's device-select layer, by PCI address.
import { closeSync, openSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Neighbours } from "../../../partition/team.js";

/** Those that this process may open, as a job may be given only some. */
function usableGpus(root: string): string[] {
  const orNone = (list: () => string[]): string[] => {
    try {
      return list();
    } catch {
      return [];
    }
  };
  const nodes = orNone(() => readdirSync(join(root, "dev/dri"))).filter((name) => name.startsWith("renderD"));
  const addresses = nodes.flatMap((name) =>
    orNone(() => {
      closeSync(openSync(join(root, "dev/dri", name), "r+"));
      const facts = readFileSync(join(root, "sys/class/drm", name, "device/uevent"), "utf8");
      return /^PCI_SLOT_NAME=(\S+)$/m.exec(facts)?.slice(1) ?? [];
    }),
  );
  return [...new Set(addresses)].sort();
}

/** The variables under which to ask for an adapter. A choice that the user has made stands. */
export function adapterChoice(
  { localRank }: Neighbours,
  environment = process.env,
  root = "/",
): Record<string, string> {
  const gpus = environment.DRI_PRIME || environment.MESA_VK_DEVICE_SELECT ? [] : usableGpus(root);
  if (gpus.length < 2) return {};
  return {
    DRI_PRIME: `pci-${gpus[localRank % gpus.length].replace(/[:.]/g, "_")}`,
    // Otherwise the layer only puts it first, and Dawn sorts the list again.
    MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE: "1",
  };
}
