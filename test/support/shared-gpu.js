// Stands in for src/runtime/backends/open.ts, so that models share one real device. It compiles no shader again while
// an earlier model still holds it.
import { openBackend as openAfresh } from "./open-afresh.js";

export * from "./open-afresh.js";

const MODELS_HELD = 8;
const held = [];
let gpu;

async function load(...given) {
  const model = await gpu.load(...given);
  if (held.push(model) > MODELS_HELD) held.shift();
  return model;
}

export async function openBackend(choice, ...rest) {
  const { GEOC_GPU_TRAITS, GEOC_GPU_BINDING } = process.env;
  if (choice !== "gpu" || GEOC_GPU_TRAITS || GEOC_GPU_BINDING) return openAfresh(choice, ...rest);
  gpu ??= await openAfresh(choice);
  return { ...gpu, load, close() {} };
}
