// The speed of memory itself, in rows of 4096 vectors.
override tile_x: u32;

@group(0) @binding(0) var<storage, read> given: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> copied: array<vec4f>;

@compute @workgroup_size(tile_x)
fn copy(@builtin(global_invocation_id) id: vec3u) {
  copied[4096 * id.y + id.x] = given[4096 * id.y + id.x];
}
