// The step of mpm.c in 3D. Scatters add fixed-point numbers, whose scale suits this one problem, and skip nodes with no weight.
// Positions are in cells, and masses and volumes in those of one particle at the start.
override n: i32;
override count: i32;
override tile_x: u32;

// Five planes: position and volume; velocity and plastic strain; normal stresses and the cell; shear stresses; the step's start.
@group(0) @binding(0) var<storage, read_write> points: array<vec4f>;
// For each node: momentum and mass; force; momentum again; and the pressure and volume of a cell.
@group(0) @binding(1) var<storage, read_write> sums: array<atomic<i32>>;
// For each node: the change of velocity and the inverse mass; the velocity; the displacement.
@group(0) @binding(2) var<storage, read_write> motion: array<vec4f>;
struct Clock { fastest: atomic<u32>, dt: f32 }
@group(0) @binding(3) var<storage, read_write> clock: Clock;

const density = 2650.0;
const K = 0.7e6;
const G = K * 3 * (1 - 2 * 0.3) / (2 * (1 + 0.3));
const friction = radians(19.8);
const q_phi = 6 * sin(friction) / (sqrt(3) * (3 + sin(friction)));
const k_phi = q_phi * 200 / tan(friction);
const bisector = sqrt(1 + q_phi * q_phi) - q_phi;
const side = n + 3;
const stride = vec3i(1, side, side * side);
const nodes = side * side * side;
const SCALE = 0x1p26f;
const FORCE_SCALE = 0x1p16f;
const PRESSURE_SCALE = 0x1p10f;

struct Basis { node: i32, w: array<vec3f, 3>, slope: array<vec3f, 3> }

fn basis_at(x: vec3f) -> Basis {
  let nearest = floor(x + 0.5);
  let offset = x - nearest;
  let below = max(0.25 - offset, vec3f());
  let past_below = max(-0.25 - offset, vec3f());
  let above = max(0.25 + offset, vec3f());
  let past_above = max(-0.25 + offset, vec3f());
  let w = array(below * below - past_below * past_below, above * above - past_above * past_above);
  let slope = array((past_below - below) * f32(2 * n), (above - past_above) * f32(2 * n));
  return Basis(dot(vec3i(nearest), stride), array(w[0], 1 - w[0] - w[1], w[1]), array(slope[0], -slope[0] - slope[1], slope[1]));
}

fn add(at: i32, values: vec3f) {
  let whole = vec3i(round(values));
  atomicAdd(&sums[at], whole.x);
  atomicAdd(&sums[at + 1], whole.y);
  atomicAdd(&sums[at + 2], whole.z);
}

fn take(at: i32) -> f32 {
  let sum = atomicLoad(&sums[at]);
  atomicStore(&sums[at], 0);
  return f32(sum);
}

fn take3(at: i32) -> vec3f { return vec3f(take(at), take(at + 1), take(at + 2)); }

// Rollers at the sides, and no slip on the floor.
fn freedom(node: i32) -> vec3f {
  let index = node / stride % side;
  return vec3f((index > vec3i(1)) & (index <= vec3i(n)) & vec3(index.z > 1));
}

@compute @workgroup_size(tile_x)
fn scatter_forces(@builtin(global_invocation_id) id: vec3u) {
  let p = i32(id.x);
  if (p >= count) { return; }
  let x = points[p];
  let v = points[count + p].xyz;
  var normal = points[2 * count + p];
  let shear = points[3 * count + p];
  let cell = 12 * i32(normal.w);
  let pressure = f32(atomicLoad(&sums[cell + 10])) / max(f32(atomicLoad(&sums[cell + 11])), 1) * (SCALE / PRESSURE_SCALE);
  normal += vec4f(vec3f(pressure - dot(normal.xyz, vec3f(1.0 / 3))), 0);
  points[2 * count + p] = normal;
  let push = mat3x3f(normal.x, shear.x, shear.y, shear.x, normal.y, shear.z, shear.y, shear.z, normal.z) * (-x.w * FORCE_SCALE / density);
  let b = basis_at(x.xyz);
  for (var k = 0; k < 3; k++) {
    for (var j = 0; j < 3; j++) {
      let w = b.w[j].y * b.w[k].z;
      let across = w * vec3f(0, 0, -9.81 * FORCE_SCALE) + b.slope[j].y * b.w[k].z * push[1] + b.w[j].y * b.slope[k].z * push[2];
      for (var i = 0; i < 3; i++) {
        let weight = b.w[i].x * w * SCALE;
        if (weight == 0) { continue; }
        let at = 12 * (b.node + dot(vec3i(i, j, k), stride));
        add(at, weight * v);
        atomicAdd(&sums[at + 3], i32(round(weight)));
        add(at + 4, b.w[i].x * across + b.slope[i].x * w * push[0]);
      }
    }
  }
}

@compute @workgroup_size(tile_x)
fn accelerate(@builtin(global_invocation_id) id: vec3u) {
  let node = i32(id.x);
  if (node >= nodes) { return; }
  let dt = 0.5 / f32(n) / (sqrt((K + 4 * G / 3) / density) + bitcast<f32>(atomicLoad(&clock.fastest)));
  if (node == 0) { clock.dt = dt; }
  let mass = take(12 * node + 3);
  let inverse = select(0, 1 / mass, mass > 0);
  let movable = freedom(node) * inverse;
  let before = take3(12 * node) * movable;
  let push = take3(12 * node + 4) * movable * (dt * SCALE / FORCE_SCALE);
  let drag = 0.025 * length(push);
  let after = max(before + push - drag, vec3f()) - max(-before - push - drag, vec3f());
  motion[3 * node] = vec4f(after - before, inverse);
  motion[3 * node + 1] = vec4f(after, 0);
  atomicStore(&sums[12 * node + 10], 0);
  atomicStore(&sums[12 * node + 11], 0);
}

@compute @workgroup_size(tile_x)
fn advance(@builtin(global_invocation_id) id: vec3u) {
  let p = i32(id.x);
  if (p >= count) { return; }
  let x = points[p];
  var v = points[count + p];
  let b = basis_at(x.xyz);
  var velocity = vec3f();
  for (var k = 0; k < 3; k++) {
    for (var j = 0; j < 3; j++) {
      for (var i = 0; i < 3; i++) {
        let weight = b.w[i].x * b.w[j].y * b.w[k].z;
        let at = 3 * (b.node + dot(vec3i(i, j, k), stride));
        v += vec4f(weight * motion[at].xyz, 0);
        velocity += weight * motion[at + 1].xyz;
      }
    }
  }
  points[p] = x + vec4f(clock.dt * f32(n) * velocity, 0);
  points[count + p] = v;
  points[4 * count + p] = x;
  for (var k = 0; k < 3; k++) {
    for (var j = 0; j < 3; j++) {
      for (var i = 0; i < 3; i++) {
        let weight = b.w[i].x * b.w[j].y * b.w[k].z * SCALE;
        if (weight != 0) { add(12 * (b.node + dot(vec3i(i, j, k), stride)) + 7, weight * v.xyz); }
      }
    }
  }
}

@compute @workgroup_size(tile_x)
fn displace(@builtin(global_invocation_id) id: vec3u) {
  let node = i32(id.x);
  if (node >= nodes) { return; }
  if (node == 0) { atomicStore(&clock.fastest, 0u); }
  motion[3 * node + 2] = vec4f(take3(12 * node + 7) * freedom(node) * (clock.dt * motion[3 * node].w), 0);
}

@compute @workgroup_size(tile_x)
fn deform(@builtin(global_invocation_id) id: vec3u) {
  let p = i32(id.x);
  if (p >= count) { return; }
  let start = points[4 * count + p];
  let b = basis_at(start.xyz);
  var d = mat3x3f();
  for (var k = 0; k < 3; k++) {
    for (var j = 0; j < 3; j++) {
      let at = 3 * (b.node + j * stride.y + k * stride.z) + 2;
      let row = mat3x3f(motion[at].xyz, motion[at + 3].xyz, motion[at + 6].xyz);
      let value = row * vec3f(b.w[0].x, b.w[1].x, b.w[2].x);
      let slope = row * vec3f(b.slope[0].x, b.slope[1].x, b.slope[2].x);
      d += mat3x3f(b.w[j].y * b.w[k].z * slope, b.slope[j].y * b.w[k].z * value, b.w[j].y * b.slope[k].z * value);
    }
  }
  let volume = start.w * determinant(d + mat3x3f(1, 0, 0, 0, 1, 0, 0, 0, 1));
  let s = points[2 * count + p].xyz;
  let t = points[3 * count + p].xyz;
  // Shear components go as xy, xz, yz.
  let upper = vec3f(d[1].x, d[2].x, d[2].y);
  let lower = vec3f(d[0].y, d[0].z, d[1].z);
  let stretch = vec3f(d[0].x, d[1].y, d[2].z);
  let w = (upper - lower) / 2;
  let turned = 2 * w * t;
  let normal = s + (K - 2 * G / 3) * dot(stretch, vec3f(1)) + 2 * G * stretch + vec3f(turned.x + turned.y, turned.z - turned.x, -turned.y - turned.z);
  let shear = t + G * (upper + lower) + w * (s.yzz - s.xxy) + vec3f(w.y * t.z + w.z * t.y, w.x * t.z - w.z * t.x, -w.x * t.y - w.y * t.x);

  let mean = dot(normal, vec3f(1.0 / 3));
  let deviator = normal - mean;
  let tau = sqrt(dot(deviator, deviator) / 2 + dot(shear, shear));
  let strength = max(k_phi - q_phi * mean, 0);
  let torn = (mean >= 0) & (tau <= k_phi + bisector * mean);
  let after = select(mean, 0, torn);
  let scale = select(1, strength / tau, !torn & (tau > strength));
  let flow = vec2f((1 - scale) * tau * (1 / G), (mean - after) * (1 / K));
  let v = points[count + p];
  let cell = dot(vec3i(start.xyz) + 1, stride);
  points[p].w = volume;
  points[count + p].w = v.w + sqrt(dot(flow * flow, vec2f(1.0 / 3, 2.0 / 9)));
  points[2 * count + p] = vec4f(scale * deviator + after, f32(cell));
  points[3 * count + p] = vec4f(scale * shear, 0);
  atomicAdd(&sums[12 * cell + 10], i32(round(volume * after * PRESSURE_SCALE)));
  atomicAdd(&sums[12 * cell + 11], i32(round(volume * SCALE)));
  let fastest = bitcast<u32>(max(abs(v.x), max(abs(v.y), abs(v.z))));
  if (fastest > atomicLoad(&clock.fastest)) { atomicMax(&clock.fastest, fastest); }
}
