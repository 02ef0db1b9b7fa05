// A model whose names mean something else in WGSL, C or JavaScript, or in the code that geoc prints.

const NAMES =
  `u32 f32 f16 i32 vec2f array atomic bitcast select loop override struct texture_2d common filter target
  NULL double register asm linux errno int64 class new this await arguments undefined NaN constructor __proto__
  real wide launch heap kernel thread from_row to_all sum_of geoc row math params run`.split(/\s+/);

/** Each name serves as a param, a field, a reduced variable and a field of particles. Every report should be 0. */
export function awkwardModel(names = NAMES): string {
  const each = (line: (name: string, k: number) => string): string => names.map(line).join("\n");
  const total = names.join(" + ");
  const expected = (names.length * (names.length - 1)) / 2;
  return `grid { x: 0 .. 1 periodic, y: 0 .. 1 periodic, cells: 4 }
particles dust { per_cell: 1 }
${each((name, k) => `param ${name} = ${k}`)}
# It varies for all that the compiler knows, so one kernel takes every param as a uniform.
field one = if x < 2 then 1 else 0
field by_params = ${names.map((name) => `max(${name}, one - 1)`).join(" + ")}
report params_left = max(by_params) - ${expected}
proc as_fields() {
${each((name, k) => `field ${name} = ${k} * one`)}
field shifted = shift(${total}, 0, 1) + shift(${total}, 1, -1) + sample(${total}, position / 2)
field gathered at dust = sample(${total}, dust.position)
report fields_left = max(shifted) + max(gathered) - ${4 * expected}
}
proc as_variables() {
${each((name, k) => `var ${name} = max(${k} * one)`)}
field summed = one * (${total})
report variables_left = max(summed) - ${expected}
}
proc at_particles() {
${each((name, k) => `field ${name} at dust = ${k} * sample(one, dust.position)`)}
report particles_left = max(${total}) - ${expected}
}
as_fields()
as_variables()
at_particles()`;
}
