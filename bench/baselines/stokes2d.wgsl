// The two sweeps of stokes2d.c.
override n: u32;
override row: u32;
override tile_x: u32;
override tile_y: u32;
// The rows that a thread takes: 1 or 2.
override march: u32;
override inv_h: f32;
override bulk: f32;
override relax: f32;
override push: f32;

@group(0) @binding(0) var<storage, read_write> Vx: array<f32>;
@group(0) @binding(1) var<storage, read_write> Vy: array<f32>;
@group(0) @binding(2) var<storage, read_write> P: array<f32>;
@group(0) @binding(3) var<storage, read_write> txx: array<f32>;
@group(0) @binding(4) var<storage, read_write> tyy: array<f32>;
@group(0) @binding(5) var<storage, read_write> txy: array<f32>;
@group(0) @binding(6) var<storage, read> mu_max: array<f32>;
// At the centre of a cell, and at its first corner. The corner's is zero on a wall.
@group(0) @binding(7) var<storage, read> mu: array<vec2f>;

// `vx` is below the cell and at it, and `vy` at it and above.
fn stresses_at(c: u32, vx: vec2f, vy: vec2f) {
  let viscosity = mu[c];
  let exx = (Vx[c + 1] - vx.y) * inv_h;
  let eyy = (vy.y - vy.x) * inv_h;
  let exy = (vx.y - vx.x + vy.x - Vy[c - 1]) * inv_h;
  let before = vec4f(P[c], txx[c], tyy[c], txy[c]);
  P[c] = before.x - bulk * mu_max[c] * (exx + eyy);
  txx[c] = mix(before.y, 2 * viscosity.x * exx, relax);
  tyy[c] = mix(before.z, 2 * viscosity.x * eyy, relax);
  txy[c] = mix(before.w, viscosity.y * exy, relax);
}

@compute @workgroup_size(tile_x, tile_y)
fn stresses(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= n || march * id.y >= n) { return; }
  let c = (march * id.y + 1) * row + id.x;
  let vx = vec2f(Vx[c - row], Vx[c]);
  let vy = vec2f(Vy[c], Vy[c + row]);
  stresses_at(c, vx, vy);
  if (march == 2) { stresses_at(c + row, vec2f(vx.y, Vx[c + row]), vec2f(vy.y, Vy[c + 2 * row])); }
}

// All that the cell above needs of a cell, with the shear stress between them.
fn upward(c: u32) -> vec4f {
  return vec4f(P[c], tyy[c], mu_max[c], txy[c + row]);
}

fn velocities_at(c: u32, below: vec4f, here: vec4f, is_free: vec2<bool>) {
  let along_x = push / (here.z + mu_max[c - 1]) * (txx[c] - txx[c - 1] + here.w - below.w - here.x + P[c - 1]);
  let along_y = push / (here.z + below.z) * (here.y - below.y + txy[c + 1] - below.w - here.x + below.x);
  Vx[c] += select(0.0, along_x, is_free.x);
  Vy[c] += select(0.0, along_y, is_free.y);
}

@compute @workgroup_size(tile_x, tile_y)
fn velocities(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= n || march * id.y >= n) { return; }
  let c = (march * id.y + 1) * row + id.x;
  let here = upward(c);
  velocities_at(c, upward(c - row), here, id.xy > vec2u());
  if (march == 2) { velocities_at(c + row, here, upward(c + row), vec2(id.x > 0, true)); }
}
