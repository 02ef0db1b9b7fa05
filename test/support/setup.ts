// Runs before each test file. It spares the tests work that would give the same result every time.
import { fileURLToPath } from "node:url";
import { vi } from "vitest";
import { Graph, useGraph } from "../../src/compiler/ir/expr.js";
import type { Backend } from "../../src/runtime/backends/backend.js";

// For the tests that make expressions by hand.
useGraph(new Graph());

// Tests share the library's files, so each is parsed once.
vi.mock(import("../../src/compiler/syntax/parse.js"), async (original) => {
  const actual = await original();
  const known = new WeakMap<object, ReturnType<typeof actual.parse>>();
  return {
    ...actual,
    parse(file) {
      if (!file.library) return actual.parse(file);
      if (!known.has(file)) known.set(file, actual.parse(file));
      return known.get(file)!;
    },
  };
});

// Models share one real device. It compiles no shader again while an earlier model still holds it.
vi.mock(import("../../src/runtime/backends/open.js"), async (original) => {
  const actual = await original();
  const MODELS_HELD = 8;
  const held: unknown[] = [];
  let gpu: Backend | undefined;
  const load: Backend["load"] = async (...given) => {
    const model = await gpu!.load(...given);
    if (held.push(model) > MODELS_HELD) held.shift();
    return model;
  };
  return {
    ...actual,
    async openBackend(choice) {
      if (choice !== "gpu") return actual.openBackend(choice);
      gpu ??= await actual.openBackend(choice);
      return { ...gpu, load, close() {} };
    },
  };
});

const PRELOAD = `--require ${JSON.stringify(fileURLToPath(new URL("code-cache.cjs", import.meta.url)))}`;
const { NODE_OPTIONS = "" } = process.env;
if (!NODE_OPTIONS.includes(PRELOAD)) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${PRELOAD}`;
