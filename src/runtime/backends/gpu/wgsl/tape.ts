// The shader that does the host's scalar arithmetic while the host runs ahead. It gives later tasks the uniforms that rest on
// reductions, and empties their blocks if the host has guessed a branch wrongly.
import { DOUBLES } from "./doubles.js";
import { binding, shaderOf } from "./link.js";
import { STATUS } from "../task.js";

/** Each has the registers `a`, `b` and `c`, whose numbers are `op.yzw`, and gives its own. */
const ACTIONS = {
  constant: "result = op.yz;",
  slot: `result = sum_of(from_single(status[${STATUS.slots}u + 2u * op.y]), from_single(status[${STATUS.slots + 1}u + 2u * op.y]));`,
  add: "result = sum_of(a, b);",
  mul: "result = product_of(a, b);",
  div: "result = quotient_of(a, b);",
  sqrt: "result = root_of(a);",
  neg: "result = a ^ vec2u(0u, sign_bit);",
  abs: "result = size_of(a);",
  max: "result = greater_of(a, b);",
  lt: "result = select(vec2u(), one, is_below(a, b));",
  le: "result = select(vec2u(), one, is_below(a, b) || is_equal(a, b));",
  eq: "result = select(vec2u(), one, is_equal(a, b));",
  select: "result = select(b, c, is_nothing(a));",
  single: "result = from_single(to_single(a));",
  /** Writes `a`, as a single, to a word of the ring. */
  put: "ring[op.z] = to_single(a);",
  /** `op.z` is what it should be, and the blocks that rest on that begin at `op.w`. */
  expect: "if (is_nothing(a) == (op.z == 1u)) { atomicMin(&wrong, own); atomicMin(&emptied, op.w); }",
};

export const OPCODES = Object.fromEntries(Object.keys(ACTIONS).map((name, code) => [name, code])) as Record<
  keyof typeof ACTIONS,
  number
>;

/**
 * A tape's header, in words. Its operations follow, in four words each. The first holds the code, and above `DEPTH_SHIFT` how many
 * rounds must come before. `from` and `to` bound the blocks that follow it in the ring.
 */
export const TAPE = { operations: 0, rounds: 1, firstRegister: 2, from: 4, to: 5, words: 8 } as const;
export const DEPTH_SHIFT = 8;

/** The vectors of a tape, which is as large as a uniform block is sure to be. */
export const TAPE_LENGTH = 1024;

/** Register 0 holds that of the first expectation to fail, or 0. The first tape of a look ahead starts at 1, and clears it. */
export const FIRST_REGISTER = 1;

const THREADS = 64;

export const tapeShader = (blockAlignment: number): string =>
  shaderOf([
    /* wgsl */ `
${binding("launch")} var<uniform> tape: array<vec4u, ${TAPE_LENGTH}>;
${binding("status")} var<storage, read_write> status: array<u32>;
${binding("scratch")} var<storage, read_write> registers: array<vec2u>;
${binding("heap")} var<storage, read_write> ring: array<u32>;
var<workgroup> wrong: atomic<u32>;
var<workgroup> emptied: atomic<u32>;

const none = 0xffffffffu;

// Operations that do not rest on each other run side by side.
@compute @workgroup_size(${THREADS})
fn main(@builtin(local_invocation_index) thread: u32) {
  let first = tape[0].z;
  let earlier = select(registers[0].x, 0u, first == ${FIRST_REGISTER}u);
  if (thread == 0u) {
    atomicStore(&wrong, select(earlier, none, earlier == 0u));
    atomicStore(&emptied, select(tape[1].x, none, earlier == 0u));
  }
  workgroupBarrier();
  let count = select(0u, tape[0].x, earlier == 0u);
  for (var depth = 0u; depth < tape[0].y; depth++) {
    for (var index = thread; index < count; index += ${THREADS}u) {
      let op = tape[${TAPE.words / 4}u + index];
      if ((op.x >> ${DEPTH_SHIFT}u) == depth) { perform(op, first + index); }
    }
    storageBarrier();
  }
  workgroupBarrier();
  for (var word = min(atomicLoad(&emptied), tape[1].y) + thread * ${blockAlignment}u; word < tape[1].y; word += ${THREADS * blockAlignment}u) {
    ring[word] = 0u;
  }
  if (thread == 0u) { registers[0].x = select(atomicLoad(&wrong), 0u, atomicLoad(&wrong) == none); }
}

fn perform(op: vec4u, own: u32) {
  let a = registers[min(op.y, own)];
  let b = registers[min(op.z, own)];
  let c = registers[min(op.w, own)];
  var result = vec2u();
  switch op.x & ${2 ** DEPTH_SHIFT - 1}u {
${Object.values(ACTIONS)
  .map((action, code) => `    case ${code}u { ${action} }`)
  .join("\n")}
    default {}
  }
  registers[own] = result;
}`,
    DOUBLES,
  ]);
