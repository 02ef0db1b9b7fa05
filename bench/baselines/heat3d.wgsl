// One step of heat3d.c. The outer layer of each array holds zero.
override n: u32;
override row: u32;
override tile_x: u32;
override tile_y: u32;
// The layers that a thread takes: 1 or 4.
override march: u32;

@group(0) @binding(0) var<storage, read> T: array<f32>;
@group(0) @binding(1) var<storage, read> inverse_capacity: array<f32>;
@group(0) @binding(2) var<storage, read_write> next: array<f32>;

const plane = row * (n + 2);

fn stepped(c: u32, below: f32, here: f32, above: f32) -> f32 {
  let around = T[c - 1] + T[c + 1] + T[c - row] + T[c + row] + below + above;
  return here + 0.15 * inverse_capacity[c] * (around - 6 * here);
}

@compute @workgroup_size(tile_x, tile_y)
fn advance(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= n || id.y >= n) { return; }
  let c = (id.z * march + 1) * plane + (id.y + 1) * row + id.x + 8;
  let low = vec3f(T[c - plane], T[c], T[c + plane]);
  next[c] = stepped(c, low.x, low.y, low.z);
  if (march == 1) { return; }
  let high = vec3f(T[c + 2 * plane], T[c + 3 * plane], T[c + 4 * plane]);
  next[c + plane] = stepped(c + plane, low.y, low.z, high.x);
  next[c + 2 * plane] = stepped(c + 2 * plane, low.z, high.x, high.y);
  next[c + 3 * plane] = stepped(c + 3 * plane, high.x, high.y, high.z);
}
