// The C that takes a chain of sweeps through the grid together. runtime/backends/native/chains.ts plans the chains.

export const CHAINS = `// A layer is a plane, or in 2D a row. Each link lags behind the first by some rows and layers.
typedef struct { double kernel, uniforms_at, row_lag, layer_lag; } Link;
typedef struct { double mark, level, length, count, rows, layers; Link links[]; } Chain;
enum { OUTER = DIMENSION > 2 ? 2 : 1 };

// With no tile it only trades the kernel's buffers, which undoes an earlier trade.
OUTLINED void sweep_tile(Thread *thread, int kernel, const Tile *tile) {
  const Use *use = enter(thread, kernel);
  if (tile && is_open(thread, use)) ((GridKernel *)routine_of(thread, use)->kernel)(thread, tile, 0);
  trade(thread, use);
}

OUTLINED void sweep_link(Thread *thread, const Chain *chain, const Link *link, const Tile *tile) {
  const double start = start_timing(thread);
  thread->uniforms = (const double *)chain + (int64_t)link->uniforms_at;
  sweep_tile(thread, link->kernel, tile->start[OUTER] < tile->end[OUTER] ? tile : 0);
  end_timing(thread, link->kernel, start);
}

// Sweeps the layers from "low" to "high". Each end moves by its slope times the lag of the link.
static void sweep_layers(Thread *thread, const Chain *chain, int64_t low, int low_slope, int64_t high, int high_slope) {
  const Link *const links = chain->links, *const last = links + (int)chain->count - 1;
  const int64_t rows = chain->rows, layers = chain->layers, all_rows = DIMENSION > 2 ? thread->grid.ny + 1 + last->row_lag : 1;
  const double launch = thread->launch;
  for (int64_t row = 0; row < all_rows; row += rows)
    for (int64_t layer = low; layer < high + (1 + high_slope) * last->layer_lag; layer += layers) {
      for (const Link *link = links; link <= last; link++) {
        const int64_t lag = link->layer_lag;
        Tile tile = {{0, row - link->row_lag, 0}, {thread->grid.nx + 1, row + rows - link->row_lag, 1}};
        tile.start[OUTER] = most(layer - lag, low + low_slope * lag);
        tile.end[OUTER] = least(layer + layers - lag, high + high_slope * lag);
        thread->launch = launch + (link - links);
        sweep_link(thread, chain, link, &tile);
      }
      for (const Link *link = last; link >= links; link--) sweep_tile(thread, link->kernel, 0);
    }
  thread->launch = launch;
}

// The wedge across the seam of a periodic axis has two halves, which must keep in step.
static void sweep_seam(Thread *thread, const Chain *chain, int64_t cells) {
  const Link *const links = chain->links, *const last = links + (int)chain->count - 1;
  const double launch = thread->launch;
  for (const Link *link = links; link <= last; link++, thread->launch++) {
    Tile tile = {{0}, {thread->grid.nx + 1, thread->grid.ny + 1, 1}};
    tile.end[OUTER] = link->layer_lag;
    sweep_link(thread, chain, link, &tile);
    sweep_tile(thread, link->kernel, 0);
    tile.start[OUTER] = cells - link->layer_lag, tile.end[OUTER] = cells + 1;
    sweep_link(thread, chain, link, &tile);
  }
  for (const Link *link = last; link >= links; link--) sweep_tile(thread, link->kernel, 0);
  thread->launch = launch;
}

// Each thread sweeps a slab that narrows from link to link, and then the wedge that this leaves at its lower end.
static void run_chain(Thread *thread, const Chain *chain) {
  const int64_t cells = DIMENSION > 2 ? thread->grid.nz : thread->grid.ny;
  const int wraps = PERIODIC >> OUTER & 1, is_first = thread->rank == 0, is_last = thread->rank == thread->team - 1;
  const int64_t low = share(thread, cells, 0), high = share(thread, cells, 1) + (is_last && !wraps);
  sweep_layers(thread, chain, low, wraps || !is_first, high, -(wraps || !is_last));
  meet(thread);
  if (!is_first) sweep_layers(thread, chain, low, -1, low, 1);
  else if (wraps) sweep_seam(thread, chain, cells);
  meet(thread);
  for (int link = 0; link < chain->count; link++) sweep_tile(thread, chain->links[link].kernel, 0);
  thread->launch += chain->count;
}`;
