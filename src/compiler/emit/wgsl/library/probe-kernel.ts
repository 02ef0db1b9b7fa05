// Its bindings and the order of its results are what src/runtime/backends/gpu/wide-probe.ts expects.
export const PROBE_KERNEL = /* wgsl */ `
@group(0) @binding(0) var<uniform> zero: u32;
@group(0) @binding(1) var<storage, read> operands: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> results: array<vec2f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  wide_zero = zero;
  let a = operands[id.x].xy;
  let b = operands[id.x].zw;
  let sum = wide_add(a, b);
  results[4u * id.x] = sum;
  results[4u * id.x + 1u] = wide_mul(a, b);
  results[4u * id.x + 2u] = wide_div(a, b);
  // A chain with a constant in it gives the optimiser more to work on.
  results[4u * id.x + 3u] = wide_sub(wide_mul(sum, vec2f(3.0, 0.0)), sum);
}
`;
