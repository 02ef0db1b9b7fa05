// The shader that sorts and copies particles, from one old chunk into one new one.
import { binding, shaderOf } from "./link.js";
import { WORKGROUP_THREADS } from "./shapes.js";

/** Its uniform block. */
export const PICK = {
  start: 0,
  count: 1,
  plane: 2,
  oldFirst: 3,
  oldCount: 4,
  oldPlane: 5,
  words: 8,
} as const;

export const PICK_SHADER: string = shaderOf([
  /* wgsl */ `
// Each row of workgroups takes one plane. A source that lies in another chunk is left for that chunk's turn.

struct Pick { start: u32, count: u32, plane: u32, old_first: u32, old_count: u32, old_plane: u32 }
${binding("launch")} var<uniform> pick: Pick;
${binding("heap")} var<storage, read_write> old: array<u32>;
${binding("scratch")} var<storage, read_write> sources: array<u32>;
${binding("particles")} var<storage, read_write> particles: array<u32>;

@compute @workgroup_size(${WORKGROUP_THREADS})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var at = id.x; at < pick.count; at += groups.x * ${WORKGROUP_THREADS}u) {
    let source = sources[at] - pick.old_first;
    if (source < pick.old_count) {
      particles[id.y * pick.plane + pick.start + at] = old[id.y * pick.old_plane + source];
    }
  }
}`,
]);
