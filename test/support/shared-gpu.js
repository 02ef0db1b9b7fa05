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

export async function openBackend(choice, neighbours) {
  if (choice !== "gpu") return openAfresh(choice, neighbours);
  gpu ??= await openAfresh(choice);
  return { ...gpu, load, close() {} };
}
