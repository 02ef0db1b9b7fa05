// Makes whole shaders: adds the bindings and the library that some code needs, in the forms that suit a device.
import { FAULT, STATUS } from "../task.js";
import { wgslLibrary, type WideForm } from "./library/index.js";

/** What a shader may count on. */
export interface Dialect {
  wideForm: WideForm;
  /** The threads of a workgroup fill its subgroups in order. */
  subgroups: boolean;
  /** Of a workgroup that runs tasks. */
  threads: number;
  /** The entries in which a workgroup gathers what it scatters. With 0, terms go straight to the device's memory. */
  table: number;
  /** The heaps that are bound at once. */
  banks: number;
  /** The vectors in a uniform block. */
  blockLength: number;
}

/** `scratch` holds partial results of folds, or values on their way into a heap. The banks follow `heap`. */
export const BINDING = { launch: 0, status: 1, scratch: 2, particles: 3, sums: 4, heap: 5 } as const;

/** The bits of an address above these say which of the bound heaps it lies in. */
export const BANK_BITS = 29;

export const binding = (name: keyof typeof BINDING, after = 0): string =>
  `@group(0) @binding(${BINDING[name] + after})`;

/** Workgroups have one axis. On lavapipe, `local_invocation_index` would take as long as a small stencil. */
export const THREAD = "let thread = local.x;";

export const indent = (lines: string[]): string[] => lines.map((line) => line && `  ${line}`);

const STATUS_BLOCK = /* wgsl */ `
struct Status {
  // A bit for each record.
  faulted: atomic<u32>,
  // The launch, the output, whether it was at a particle, and the point.
  faults: array<i32, ${STATUS.slots - STATUS.records}>,
  slots: array<vec2f>,
}
${binding("status")} var<storage, read_write> status: Status;`;

const HELPERS: Record<string, string> = {
  around: /* wgsl */ `
// The offset that leads to the same cell without leaving a periodic axis. With period 0, halos do that.
fn around(index: i32, offset: i32, period: i32) -> i32 {
  let to = index + offset;
  if (period == 0 || u32(to) < u32(period)) { return offset; }
  return select(to % period, period - 1 - (-1 - to) % period, to < 0) - index;
}`,
  ahead: /* wgsl */ `
fn ahead(index: i32, period: i32) -> i32 {
  return select(1, 1 - period, index == period - 1);
}`,
  behind: /* wgsl */ `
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
  report_fault: /* wgsl */ `
// Tasks run in order, so the first thread to raise the flag belongs to the earliest. The second of two steps in one task has a record to itself.
fn report_fault(which: vec3i, point: vec3i, record: i32) {
  if ((atomicOr(&status.faulted, 1u << u32(record)) & (1u << u32(record))) != 0u) { return; }
  // A software adapter runs even a branch that no thread takes, so one store in a loop costs it less than six.
  for (var word = 0; word < 6; word++) { status.faults[${FAULT.words} * record + word] = select(point, which, word < 3)[word % 3]; }
}`,
};

export const withoutComments = (code: string): string => code.replace(/\/\/.*/g, "");

/** For a driver, which needs no comments, layout or telling names. No member or built-in has a name of the kind that is replaced. */
export function shortened(code: string): string {
  const bare = withoutComments(code);
  const names = new Map<string, string>();
  for (const [name] of bare.matchAll(/(?<=\blet )(\w+_\w+|uniform\d+)/g))
    if (!names.has(name)) names.set(name, `_${names.size.toString(36)}`);
  return bare
    .replace(/(?<![\w.])\w+/g, (word) => names.get(word) ?? word)
    .replace(/\s*([;{}])\s*/g, "$1")
    .replace(/(?<!>) ([=+*/]) |(,) /g, "$1$2");
}

/** Joins the parts of a shader, and appends the library functions that they call. */
export function shaderOf(parts: string[], wideForm: WideForm = "fenced"): string {
  const code = parts.map((part) => `${part.trim()}\n`).join("\n");
  const library = wgslLibrary(code, wideForm);
  return library ? `${code}\n${library}` : code;
}

/** For code that runs tasks. */
export function link(title: string, parts: string[], dialect: Dialect): string {
  const code = parts.filter(Boolean).join("\n\n");
  const bare = withoutComments(code);
  const calls = new Set(bare.match(/\w+(?=\()/g));
  const ifUsed = (name: string, text: string): string[] => (bare.includes(`${name}[`) ? [text] : []);
  return shaderOf(
    [
      `// ${title}${calls.has("subgroupShuffleXor") ? "\nenable subgroups;" : ""}`,
      `${binding("launch")} var<uniform> launch: array<vec4i, ${dialect.blockLength}>;`,
      STATUS_BLOCK,
      ...ifUsed("heap", heaps(dialect.banks)),
      ...ifUsed("particles", `${binding("particles")} var<storage, read_write> particles: array<f32>;`),
      dialect.banks > 1 ? inBanks(code) : code,
      ...Object.entries(HELPERS).flatMap(([name, text]) => (calls.has(name) ? [text] : [])),
    ],
    dialect.wideForm,
  );
}

function heaps(banks: number): string {
  const declare = (name: string, bank: number): string =>
    `${binding("heap", bank)} var<storage, read_write> ${name}: array<f32>;`;
  if (banks === 1)
    return `// Holds every field. A task says where each has its first point.\n${declare("heap", 0)}`;
  const all = Array.from({ length: banks }, (_, bank) => bank);
  const each = (action: (word: string) => string): string =>
    [
      `  let at = address & ${2 ** BANK_BITS - 1};`,
      `  switch u32(address) >> ${BANK_BITS}u {`,
      ...all.map((bank) => `    ${bank ? `case ${bank}u` : "default"} { ${action(`heap${bank}[at]`)} }`),
      "  }",
    ].join("\n");
  return [
    ...all.map((bank) => declare(`heap${bank}`, bank)),
    `fn heap_at(address: i32) -> f32 {\n${each((word) => `return ${word};`)}\n}`,
    `fn set_heap(address: i32, value: f32) {\n${each((word) => `${word} = value;`)}\n}`,
  ].join("\n");
}

/** No address holds a bracket. */
const inBanks = (code: string): string =>
  code
    .replace(/\bheap\[([^\]]*)\] = ([^;]*);/g, "set_heap($1, $2);")
    .replace(/\bheap\[([^\]]*)\]/g, "heap_at($1)");
