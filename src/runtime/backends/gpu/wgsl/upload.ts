// The shader that moves the host's values into a heap.
import { binding, shaderOf } from "./link.js";
import { WORKGROUP_THREADS } from "./shapes.js";

/** Its uniform block. */
export const UPLOAD = { start: 0, count: 1, words: 4 } as const;

/** A NaN that no arithmetic gives. Uploading it leaves the heap's word as it was. */
export const KEEP_BITS = 0xffedcba9;

export const UPLOAD_SHADER: string = shaderOf([
  /* wgsl */ `
// Copies words into the heap, apart from those marked to keep what is there.

struct Upload { start: u32, count: u32 }
${binding("launch")} var<uniform> upload: Upload;
${binding("heap")} var<storage, read_write> heap: array<u32>;
${binding("scratch")} var<storage, read_write> incoming: array<u32>;

const keep = 0x${KEEP_BITS.toString(16)}u;

@compute @workgroup_size(${WORKGROUP_THREADS})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var word = id.x; word < upload.count; word += groups.x * ${WORKGROUP_THREADS}u) {
    if (incoming[word] != keep) { heap[upload.start + word] = incoming[word]; }
  }
}`,
]);
