// The shader that copies a region of a buffer to or from a message, under MPI.
import { binding, shaderOf } from "./link.js";
import { WORKGROUP_THREADS } from "./shapes.js";

/** Its uniform block. */
export const PIECE = {
  stride: 0,
  start: 3,
  shape: 4,
  offset: 7,
  planes: 8,
  plane: 9,
  inward: 10,
  list: 11,
  words: 12,
} as const;

export const PIECE_SHADER: string = shaderOf([
  /* wgsl */ `
// In a message the two parts of a wide value lie side by side. Lists of points follow the values.

struct Piece { stride: vec3u, start: u32, shape: vec3u, offset: u32, planes: u32, plane: u32, inward: u32, list: u32 }
${binding("launch")} var<uniform> piece: Piece;
${binding("heap")} var<storage, read_write> heap: array<u32>;
${binding("scratch")} var<storage, read_write> message: array<u32>;

@compute @workgroup_size(${WORKGROUP_THREADS})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let shape = piece.shape;
  for (var word = id.x; word < shape.x * shape.y * shape.z * piece.planes; word += groups.x * ${WORKGROUP_THREADS}u) {
    let point = word / piece.planes;
    var place = vec3u(point % shape.x, point / shape.x % shape.y, point / (shape.x * shape.y));
    if (piece.list != 0u) { place.x = message[piece.list + point]; }
    let at = piece.start + dot(place, piece.stride) + word % piece.planes * piece.plane;
    if (piece.inward != 0u) { heap[at] = message[piece.offset + word]; }
    else { message[piece.offset + word] = heap[at]; }
  }
}`,
]);
