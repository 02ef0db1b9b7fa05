// The C that runs a batch of launches. It keeps no state: runtime/backends/native/library.ts passes all of it in.
import type { Plan } from "../../../contract/plan.js";
import type { Kernel, KernelSet } from "../../ir/kernel.js";
import { block, indent } from "../cpu/spelling.js";
import { printChains } from "./chains.js";
import { signatureOf } from "./kernel.js";
import { MEMORY } from "./memory.js";
import { PARTICLE_SWEEPS } from "./particles/patches.js";
import { PIECES } from "./split.js";

export function printTypes(plan: Plan): string {
  return `enum { BUFFERS = ${plan.buffers.length}, SLOTS = ${plan.slots}, DIMENSION = ${plan.periodic.length} };
// A bit for each axis.
enum { PERIODIC = ${plan.periodic.reduce((axes, wraps, axis) => axes | (Number(wraps) << axis), 0)} };
typedef struct { int64_t nx, ny, nz, sy, sz, tiles, threads, cached_bytes_per_point, first_tile; } Grid;
typedef struct { int32_t start[3], end[3]; } Tile;
typedef struct { int64_t count, chunks; } PointSet;
typedef struct { int64_t scratch, scratch_bytes; PointSet sets[]; } Particles;
// The launch, k, j, i and output, in the order that ranks faults. With no fault, the launch is infinite.
typedef struct { double key[5]; } Fault;

// Each thread has its own slots and table of buffers, so that sets and swaps need no barrier.
typedef struct {
  // Of the present level. The tables of the other levels lie before and after its own.
  Grid grid;
  void **buffers;
  const Grid *grids;
  int64_t level;
  double slots[SLOTS + 1];
  const double *uniforms;
  double launch;
  Fault fault;
  const Tile *tiles;
  const Particles *particles;
  double *partials, *next_partials;
  int64_t parts, rank, team, *arrivals;
  // Of each kernel, in a run that is profiled.
  double *seconds;
} Thread;

OUTLINED void keep_earliest(Fault *kept, Fault found) {
  int part = 0;
  while (part < 4 && found.key[part] == kept->key[part]) part++;
  if (found.key[part] < kept->key[part]) *kept = found;
}`;
}

export function printDriver({ kernels, plan }: KernelSet): string {
  const dispatch = [
    "// Returns the number of uniforms that the kernel takes.",
    "static int launch(Thread *thread, int kernel) {",
    "  switch (kernel) {",
    ...indent(kernels.flatMap((kernel, index) => [`case ${index}:`, ...indent(printLaunch(kernel))])),
    "  }",
    "  return 0;",
    "}",
  ];
  const scattering = kernels.filter((kernel) => kernel.scatters?.length);
  const declarations = [
    ...kernels.map((kernel) =>
      kernel.points === undefined ? `${signatureOf(kernel)};` : `ParticleKernel kernel_${kernel.name};`,
    ),
    ...scattering.map(({ name }) => `extern const Scatters scatters_${name};`),
  ];
  const scratch = block("EXPORT int64_t geoc_least_scratch(const Grid *grid, int64_t chunks)", [
    "int64_t bytes = 0;",
    ...scattering.map(({ name }) => `bytes = most(bytes, least_scratch(grid, &scatters_${name}, chunks));`),
    "return bytes;",
  ]);
  const particles = kernels.some((kernel) => kernel.points !== undefined) ? [PARTICLE_SWEEPS] : [];
  const generated = [declarations, dispatch, scratch].map((lines) => lines.join("\n"));
  const memory = plan.split ? [MEMORY, PIECES] : [MEMORY];
  return [THREADS, TIMING, ...memory, SWEEP, ...particles, ...generated, printChains(kernels), RUN].join(
    "\n\n",
  );
}

function printLaunch(kernel: Kernel): string[] {
  const { folds, swaps, uniformCount, gate } = kernel;
  return [
    ...(gate === undefined ? [] : [`if (thread->slots[${gate}] == 0) return ${uniformCount};`]),
    printCall(kernel),
    ...folds.map(({ slot, fold }, index) => {
      return `thread->slots[${slot}] = ${fold}_of_parts(thread, ${index}, ${folds.length});`;
    }),
    ...swaps.map(([a, b]) => `swap(thread, ${a.id}, ${b.id});`),
    `return ${uniformCount};`,
  ];
}

function printCall({ name, box, folds, points, scatters }: Kernel): string {
  if (points === undefined)
    return box.length > 0 ? `sweep(thread, kernel_${name}, ${folds.length});` : `kernel_${name}(thread);`;
  const args = `thread, kernel_${name}, thread->particles->sets[${points}], ${folds.length}`;
  return scatters?.length ? `scatter_particles(${args}, &scatters_${name});` : `sweep_particles(${args});`;
}

const THREADS = `#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

#ifdef _OPENMP
#include <omp.h>
#else
#define omp_get_thread_num() 0
#define omp_get_num_threads() 1
#endif

#ifdef _WIN32
__declspec(dllimport) void __stdcall Sleep(unsigned long);
#define GIVE_WAY() Sleep(0)
#define DOZE() Sleep(1)
#else
#include <sched.h>
#include <time.h>
#define GIVE_WAY() sched_yield()
#define DOZE() nanosleep(&(struct timespec){0, 50000}, 0)
#endif
#if defined(__SSE2__)
#define RELAX() __builtin_ia32_pause()
#else
#define RELAX() (void)0
#endif

// Subnormal numbers are slow, so kernels flush them to zero.
#if defined(__SSE2__)
#define FLUSH_TO_ZERO 0x8040
static uint64_t get_mode(void) { return __builtin_ia32_stmxcsr(); }
static void set_mode(uint64_t mode) { __builtin_ia32_ldmxcsr(mode); }
#elif defined(__aarch64__)
#define FLUSH_TO_ZERO (1 << 24)
static uint64_t get_mode(void) { uint64_t mode; __asm__ volatile("mrs %0, fpcr" : "=r"(mode)); return mode; }
static void set_mode(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
#else
#define FLUSH_TO_ZERO 0
static uint64_t get_mode(void) { return 0; }
static void set_mode(uint64_t mode) {}
#endif`;

const SWEEP = `// Where this thread's share of some items starts, or with "next", where it ends.
HELPER int64_t share(const Thread *thread, int64_t items, int next) { return items * (thread->rank + next) / thread->team; }

// OpenMP's own barrier soon sleeps, and waking takes longer than a small sweep. This one gives way instead, so that a
// thread with no core of its own can still arrive.
OUTLINED void wait_for_team(const Thread *thread) {
  int64_t *const arrivals = thread->arrivals;
  const int64_t mine = __atomic_fetch_add(arrivals, 1, __ATOMIC_ACQ_REL), all = mine - mine % thread->team + thread->team;
  for (int64_t turn = 0; __atomic_load_n(arrivals, __ATOMIC_ACQUIRE) < all; turn++) {
    if (turn < 200) RELAX();
    else if (turn < 2000) GIVE_WAY();
    else DOZE();
  }
}

HELPER void meet(const Thread *thread) {
  if (thread->team > 1) wait_for_team(thread);
}

// Two sets of partial results take turns, as a slower thread may still be adding up the last.
HELPER double *fresh_partials(Thread *thread, int64_t parts) {
  double *partials = thread->next_partials;
  thread->next_partials = thread->partials;
  thread->parts = parts;
  return thread->partials = partials;
}

// One thread does all the work on a small coarse grid, and the rest wait for it only when they are needed again.
HELPER int is_solo(const Thread *thread) { return thread->level > 0 && thread->grid.tiles == 1; }

OUTLINED void sweep(Thread *thread, void kernel(Thread *, const Tile *, double *), int folds) {
  const int64_t tiles = thread->grid.tiles;
  double *partials = folds ? fresh_partials(thread, tiles) : 0;
  for (int64_t tile = share(thread, tiles, 0), end = share(thread, tiles, 1); tile < end; tile++)
    kernel(thread, thread->tiles + thread->grid.first_tile + tile, partials + tile * folds);
  if (folds || !is_solo(thread)) meet(thread);
}

static void go_to_level(Thread *thread, int64_t level) {
  const int was_solo = is_solo(thread);
  thread->buffers += (level - thread->level) * BUFFERS;
  thread->grid = thread->grids[thread->level = level];
  if (was_solo && !is_solo(thread)) meet(thread);
}

OUTLINED double sum_of_parts(const Thread *thread, int fold, int folds) {
  double sum = 0;
  for (int64_t part = 0; part < thread->parts; part++) sum += thread->partials[part * folds + fold];
  return sum;
}

OUTLINED double max_of_parts(const Thread *thread, int fold, int folds) {
  double max = -__builtin_inf();
  for (int64_t part = 0; part < thread->parts; part++)
    if (thread->partials[part * folds + fold] > max) max = thread->partials[part * folds + fold];
  return max;
}

OUTLINED void swap(Thread *thread, int a, int b) {
  void *first = thread->buffers[a];
  thread->buffers[a] = thread->buffers[b];
  thread->buffers[b] = first;
}`;

// C11's own clock, timespec_get, is missing from MinGW and from older systems.
const TIMING = `#ifdef _WIN32
__declspec(dllimport) int __stdcall QueryPerformanceCounter(int64_t *);
__declspec(dllimport) int __stdcall QueryPerformanceFrequency(int64_t *);
static double now(void) {
  int64_t ticks, rate;
  QueryPerformanceCounter(&ticks), QueryPerformanceFrequency(&rate);
  return (double)ticks / rate;
}
#else
static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}
#endif

HELPER double start_timing(const Thread *thread) { return thread->seconds && thread->rank == 0 ? now() : 0; }
HELPER void end_timing(Thread *thread, int kernel, double start) {
  if (start) thread->seconds[kernel] += now() - start;
}`;

const RUN = `static void run_commands(Thread *thread, const double *commands, int64_t length) {
  const uint64_t mode = get_mode();
  set_mode(mode | FLUSH_TO_ZERO);
  for (int64_t at = 0; at < length;) {
    if (commands[at + 1] != thread->level) go_to_level(thread, commands[at + 1]);
    const int kernel = commands[at];
    if (kernel < 0) {
      const Chain *chain = (const Chain *)(commands + at);
      run_chain(thread, chain);
      at += chain->length;
    } else {
      const double start = start_timing(thread);
      thread->uniforms = commands + at + 2;
      at += 2 + launch(thread, kernel);
      end_timing(thread, kernel, start);
      thread->launch++;
    }
  }
  set_mode(mode);
}

// Runs a thread's share, and leaves the results in "end" and "addresses" if it is the first or has found a fault.
static void run_thread(const Thread *start, Thread *end, int64_t *addresses, int64_t levels, const double *commands, int64_t length) {
  void *buffers[levels * BUFFERS + 1];
  for (int64_t buffer = 0; buffer < levels * BUFFERS; buffer++) buffers[buffer] = (void *)(intptr_t)addresses[buffer];
  Thread thread = *start;
  thread.buffers = buffers;
  if (start->grid.threads > 1) thread.rank = omp_get_thread_num(), thread.team = omp_get_num_threads();
  run_commands(&thread, commands, length);
  meet(&thread);
  if (thread.rank == 0)
    for (int64_t buffer = 0; buffer < levels * BUFFERS; buffer++) addresses[buffer] = (intptr_t)buffers[buffer];
  if (thread.rank == 0 || thread.fault.key[0] < __builtin_inf()) {
#pragma omp critical
    {
      keep_earliest(&thread.fault, end->fault);
      *end = thread;
    }
  }
}

// A command is a Chain, or the index of a kernel, its level, then its uniforms. Launches are counted from the start of the batch.
EXPORT void geoc_run(const Grid *grids, const Tile *tiles, const Particles *particles, int64_t *addresses, double *slots,
                     double *partials, int64_t partial_count, const double *commands, int64_t length, Fault *fault, int64_t levels,
                     double *seconds) {
  _Alignas(128) int64_t arrivals[16] = {0};
  Thread start = {.arrivals = arrivals, .grid = *grids, .grids = grids, .fault = {{__builtin_inf()}}, .tiles = tiles, .particles = particles, .team = 1,
                  .partials = partials, .next_partials = partials + partial_count / 2, .seconds = seconds};
  for (int slot = 0; slot < SLOTS; slot++) start.slots[slot] = slots[slot];
  Thread end = start;
  if (grids->threads == 1) run_thread(&start, &end, addresses, levels, commands, length);
  else {
#pragma omp parallel num_threads(grids->threads)
    run_thread(&start, &end, addresses, levels, commands, length);
  }
  for (int slot = 0; slot < SLOTS; slot++) slots[slot] = end.slots[slot];
  *fault = end.fault;
}`;
