// Opens a device on a WebGPU adapter, whether that came from Dawn or from a browser.

export interface Gpu {
  device: GPUDevice;
  name: string;
  /** The adapter runs on the CPU: good for checking results, not for speed. */
  software: boolean;
  close(): void;
}

const WANTED = [
  "maxStorageBufferBindingSize",
  "maxBufferSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupStorageSize",
] as const;

export async function gpuOn(adapter: GPUAdapter, { defaultLimits = false } = {}): Promise<Gpu> {
  const requiredLimits = defaultLimits
    ? {}
    : Object.fromEntries(WANTED.map((name) => [name, adapter.limits[name]]));
  const requiredFeatures = (["timestamp-query", "subgroups"] as const).filter((feature) =>
    adapter.features.has(feature),
  );
  const device = await adapter.requestDevice({ requiredLimits, requiredFeatures });
  return { device, name: nameOf(adapter), software: isSoftware(adapter), close: () => device.destroy() };
}

function nameOf({ info }: GPUAdapter): string {
  // Dawn normalises the device's name to the likes of "swiftshader-device-subzero-". Browsers may withhold it.
  const maker = `${info.vendor} ${info.architecture}`.trim();
  return info.device.replace(/-$/, "") || info.description || maker || "unnamed adapter";
}

export function isSoftware({ info }: GPUAdapter): boolean {
  const identity = `${info.architecture} ${info.device} ${info.description}`;
  return (
    info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|softpipe|basic.render|\bwarp\b/i.test(identity)
  );
}
