// The bindings and small helpers of a shader, laid out as the runtime's shader-interface.ts says.
import { BINDING, PARTICLE_BINDING, TILE_CONSTANTS } from "../../../contract/shader-interface.js";
import type { Buffer } from "../../ir/graph.js";
import { wgslLibrary } from "./library/index.js";

const BINDINGS = { ...BINDING, ...PARTICLE_BINDING };

export const binding = (name: keyof typeof BINDINGS): string => `@group(0) @binding(${BINDINGS[name]})`;

export const indent = (lines: string[]): string[] => lines.map((line) => line && `  ${line}`);

export const pairOf = (isWide: boolean, value: string): string => (isWide ? value : `vec2f(${value}, 0.0)`);
export const highOf = (isWide: boolean, value: string): string => (isWide ? `${value}.x` : value);

/** The array that holds a buffer, and the helpers that move its wide values. */
export const storageOf = ({ points }: Buffer): { array: string; loadPair: string; storePair: string } =>
  points
    ? { array: "particles", loadPair: "load_particle_pair", storePair: "store_particle_pair" }
    : { array: "heap", loadPair: "load_pair", storePair: "store_pair" };

/** Joins the parts of a shader, and appends the library functions that they call. */
export function shaderOf(parts: string[]): string {
  const code = parts.map((part) => `${part.trim()}\n`).join("\n");
  const library = wgslLibrary(code);
  return library ? `${code}\n${library}` : code;
}

export function launchBlock(members: string[]): string {
  return /* wgsl */ `
struct Launch {
  first: vec3i, number_low: u32,
  last: vec3i, number_high: u32,
  hop: vec3i, first_partial: u32,
  cells: vec3i, plane: i32,
  stride: vec3i, zero: u32,
  period: vec3i, chunk_plane: i32,
${members.map((member) => `  ${member},\n`).join("")}}
${binding("launch")} var<uniform> launch: Launch;`;
}

export const HEAP = /* wgsl */ `
// Holds every field. The launch says where each has its first point.
${binding("heap")} var<storage, read_write> heap: array<f32>;`;

export const PARTICLES = /* wgsl */ `
// Holds every field of one chunk of the particles.
${binding("particles")} var<storage, read_write> particles: array<f32>;`;

export const STATUS_BLOCK = /* wgsl */ `
struct Status {
  faulted: atomic<u32>,
  // The launch's two words, the output, the point, and whether that is a particle.
  fault: array<u32, 7>,
  slots: array<vec2f>,
}
${binding("status")} var<storage, read_write> status: Status;`;

export const TILE = `
// The host fits the workgroup to the box.
${TILE_CONSTANTS.map((name, axis) => `override ${name}: u32 = ${[32, 4, 1][axis]};`).join("\n")}`;

const HELPERS: Record<string, string> = {
  around: /* wgsl */ `
// The offset that leads to the same cell without leaving a periodic axis. With period 0, halos do that.
fn around(index: i32, offset: i32, period: i32) -> i32 {
  let to = index + offset;
  if (period == 0 || u32(to) < u32(period)) { return offset; }
  return select(to % period, period - 1 - (-1 - to) % period, to < 0) - index;
}`,
  ahead: /* wgsl */ `
// The offset to the next cell on a periodic axis. With period 0, halos do the wrapping.
fn ahead(index: i32, period: i32) -> i32 {
  return select(1, 1 - period, index == period - 1);
}`,
  behind: /* wgsl */ `
// The offset to the previous cell on a periodic axis. With period 0, halos do the wrapping.
fn behind(index: i32, period: i32) -> i32 {
  return select(-1, period - 1, index == 0);
}`,
  wrap: /* wgsl */ `
fn wrap(index: i32, period: i32) -> i32 {
  return select(index % period, period - 1 - (-1 - index) % period, index < 0);
}`,
  whole: /* wgsl */ `
// Leaves room to add an offset without overflow.
fn whole(index: f32) -> i32 {
  return i32(clamp(index, -2e9, 2e9));
}`,
  load_particle_pair: /* wgsl */ `
fn load_particle_pair(at: i32) -> vec2f {
  return vec2f(particles[at], particles[at + launch.chunk_plane]);
}`,
  store_particle_pair: /* wgsl */ `
fn store_particle_pair(at: i32, value: vec2f) {
  particles[at] = value.x;
  particles[at + launch.chunk_plane] = value.y;
}`,
  load_pair: /* wgsl */ `
fn load_pair(at: i32) -> vec2f {
  return vec2f(heap[at], heap[at + launch.plane]);
}`,
  store_pair: /* wgsl */ `
fn store_pair(at: i32, value: vec2f) {
  heap[at] = value.x;
  heap[at + launch.plane] = value.y;
}`,
  report_fault: /* wgsl */ `
// Launches run in order, so the first thread to raise the flag belongs to the earliest.
fn report_fault(output: u32, point: vec3i, at_particle: bool) {
  if (atomicExchange(&status.faulted, 1u) != 0u) { return; }
  let which = vec4u(launch.number_low, launch.number_high, output, 0u);
  let place = vec4u(vec3u(point), u32(at_particle));
  // A software adapter runs even a branch that no thread takes, so one store in a loop costs it less than seven.
  for (var word = 0; word < 7; word++) { status.fault[word] = select(place[(word + 1) & 3], which[word & 3], word < 3); }
}`,
};

export function helpersFor(code: string): string[] {
  const calls = new Set(code.replace(/\/\/.*/g, "").match(/\w+(?=\()/g));
  return Object.entries(HELPERS).flatMap(([name, text]) => (calls.has(name) ? [text] : []));
}
