// Shaders that try a device. Their bindings and the order of their results are what ../adapter/probe.ts expects.
import { wgslLibrary, type WideForm } from "./library/index.js";

const BINDINGS = /* wgsl */ `
@group(0) @binding(0) var<uniform> zero: u32;
@group(0) @binding(1) var<storage, read> operands: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> results: array<vec2f>;`;

const WIDE_KERNEL = /* wgsl */ `${BINDINGS}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  wide_zero = zero;
  let a = operands[id.x].xy;
  let b = operands[id.x].zw;
  let sum = wide_add(a, b);
  results[5u * id.x] = sum;
  results[5u * id.x + 1u] = wide_mul(a, b);
  results[5u * id.x + 2u] = wide_div(a, b);
  // A chain with a constant in it gives the optimiser more to work on, and so does a loop.
  results[5u * id.x + 3u] = wide_sub(wide_mul(sum, vec2f(3.0, 0.0)), sum);
  var total = vec2f();
  for (var turn = zero; turn < 3u; turn++) { total = wide_add(total, sum); }
  results[5u * id.x + 4u] = total;
}
`;

export const wideProbe = (form: WideForm): string => wgslLibrary(WIDE_KERNEL, form) + WIDE_KERNEL;

/** Each thread gives how far its place in its subgroup is from that which its index implies, and the index of its neighbour there. */
export const SUBGROUP_PROBE = /* wgsl */ `enable subgroups;${BINDINGS}

@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) thread: u32, @builtin(subgroup_invocation_id) lane: u32, @builtin(subgroup_size) width: u32) {
  _ = operands[zero];
  let first = subgroupBroadcastFirst(thread);
  results[thread] = vec2f(f32((lane ^ (thread % width)) | (first ^ (thread - lane)) | u32(width > 64u)), f32(subgroupShuffleXor(thread, 1u)));
}
`;
