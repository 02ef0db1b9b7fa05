// The C that only a run under MPI needs.

export const CLIP = `OUTLINED Tile clip(const Tile *tile, const double *ends) {
  Tile clipped = *tile;
  for (int axis = 0; axis < DIMENSION; axis++) {
    clipped.start[axis] = most(tile->start[axis], ends[2 * axis]);
    clipped.end[axis] = least(tile->end[axis], ends[2 * axis + 1] + 1);
    if (clipped.start[axis] >= clipped.end[axis]) return (Tile){0};
  }
  return clipped;
}`;

export const PIECES = `// A region of a buffer, and where its values lie in a message. Lists of points follow the last piece.
typedef struct { double level, buffer, size, offset, start[3], shape[3], list; } Piece;

EXPORT void geoc_copy_pieces(const Grid *grids, const int64_t *addresses, int64_t buffer_count, const Piece *pieces,
                             int64_t count, char *bytes, int inward) {
  for (const Piece *piece = pieces; piece < pieces + count; piece++) {
    const Grid *grid = grids + (int)piece->level;
    const int64_t size = piece->size, length = piece->shape[0] * size, rows = piece->shape[1], planes = piece->shape[2];
    const int64_t first = piece->start[0] + piece->start[1] * grid->sy + piece->start[2] * grid->sz;
    char *const stored = (char *)(intptr_t)addresses[(int)(piece->level * buffer_count + piece->buffer)] + first * size;
    if (piece->list) {
      const double *const points = (const double *)pieces + (int64_t)piece->list;
      for (int64_t at = 0; at < length / size; at++) {
        char *const point = stored + (int64_t)points[at] * size, *const dense = bytes + (int64_t)piece->offset + at * size;
        if (size == 8) __builtin_memcpy(inward ? point : dense, inward ? dense : point, 8);
        else __builtin_memcpy(inward ? point : dense, inward ? dense : point, 4);
      }
      continue;
    }
    const int64_t threads = rows * planes * (length + 64) > 65536 ? grids->threads : 1;
#pragma omp parallel for collapse(2) schedule(static) num_threads(threads) if (threads > 1)
    for (int64_t k = 0; k < planes; k++)
      for (int64_t j = 0; j < rows; j++) {
        char *const row = stored + (j * grid->sy + k * grid->sz) * size;
        char *const dense = bytes + (int64_t)piece->offset + (j + k * rows) * length;
        __builtin_memcpy(inward ? row : dense, inward ? dense : row, length);
      }
  }
}`;
