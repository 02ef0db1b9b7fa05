// The starting values and the order of dispatches for the hand-written WGSL.

/** The threads of a workgroup, and the layers that a thread takes. */
export interface Tuning {
  tile_x: number;
  tile_y: number;
  march: number;
}

export interface Shader {
  path: string;
  constants: Record<string, number>;
  /** By binding. */
  arrays: Float32Array[];
  /** The two that change places after each step. */
  swapped?: [number, number];
  dispatches: { entry: string; arrays: number[]; workgroups(tuning: Tuning): number[] }[];
  /** Those to take the best of. */
  tunings: Tuning[];
  /** What a step updates, and how many of them. */
  unit: "cell" | "particle";
  count: number;
  /** For each of those, the words that a step reads and writes, and the fewest that any scheme with one step to a pass could. */
  words?: { moved: number; least: number };
  /** What the model reports, from the array `checked` after an even number of steps. */
  checked: number;
  check(values: Float32Array): number;
}

const TILES = [
  [32, 4],
  [64, 2],
  [128, 1],
  [16, 8],
  [32, 1],
];
const tuningsOf = (tiles: number[][], marches: number[]): Tuning[] =>
  marches.flatMap((march) => tiles.map(([tile_x, tile_y]) => ({ tile_x, tile_y, march })));

const aligned = (points: number): number => 8 * Math.ceil(points / 8);

export function heat3d(n: number): Shader {
  const row = aligned(n + 9);
  const at = (i: number, j: number, k: number): number => ((k + 1) * (n + 2) + j + 1) * row + i + 8;
  const [T, inverseCapacity, next] = [0, 1, 2].map(() => new Float32Array(row * (n + 2) ** 2));
  const along = Array.from({ length: n }, (_, i) => (i + 0.5) / n - 0.5);
  for (const [k, z] of along.entries())
    for (const [j, y] of along.entries())
      for (const [i, x] of along.entries()) {
        T[at(i, j, k)] = Math.exp(-20 * (x * x + y * y + z * z));
        inverseCapacity[at(i, j, k)] = 1 / (1.5 + x);
      }
  const middle = Math.floor(n / 2) - 1;
  return {
    path: "bench/baselines/heat3d.wgsl",
    constants: { n, row },
    arrays: [T, inverseCapacity, next],
    swapped: [0, 2],
    dispatches: [
      {
        entry: "advance",
        arrays: [0, 1, 2],
        workgroups: ({ tile_x, tile_y, march }) => [Math.ceil(n / tile_x), Math.ceil(n / tile_y), n / march],
      },
    ],
    tunings: tuningsOf(TILES, [1, 4]),
    unit: "cell",
    count: n ** 3,
    words: { moved: 3, least: 3 },
    checked: 0,
    check: (values) => values[at(middle, middle, middle)],
  };
}

export function stokes2d(n: number): Shader {
  const [row, L, r, Re] = [aligned(n + 1), 10, 1, 5 * Math.PI];
  const h = L / n;
  const speed = (0.8 / Math.SQRT2) * h;
  const inertia = (speed * L) / Re;
  const stiffness = speed ** 2 / (inertia * (r + 2));
  const arrays = [1, 1, 1, 1, 1, 1, 1, 2].map((words) => new Float32Array(words * row * (n + 2)));
  const [Vx, Vy, , , , , most, pairs] = arrays;
  const mu = (i: number, j: number): number =>
    Math.hypot((i + 0.5) * h - 5, (j + 0.5) * h - 5) < 1 ? 1e-3 : 1;
  for (let j = 0; j <= n; j++)
    for (let i = 0; i <= n; i++) {
      const c = (j + 1) * row + i;
      [Vx[c], Vy[c], pairs[2 * c]] = [5 - i * h, j * h - 5, mu(i, j)];
      most[c] = Math.max(mu(i, j), mu(i - 1, j), mu(i + 1, j), mu(i, j - 1), mu(i, j + 1));
      if (i && j) pairs[2 * c + 1] = (mu(i, j) + mu(i - 1, j) + mu(i, j - 1) + mu(i - 1, j - 1)) / 4;
    }
  const workgroups = ({ tile_x, tile_y, march }: Tuning): number[] => [
    Math.ceil(n / tile_x),
    Math.ceil(n / march / tile_y),
  ];
  return {
    path: "bench/baselines/stokes2d.wgsl",
    constants: {
      n,
      row,
      inv_h: 1 / h,
      bulk: r * stiffness,
      relax: stiffness / (1 + stiffness),
      push: (2 * inertia) / h,
    },
    arrays,
    dispatches: [
      { entry: "stresses", arrays: [0, 1, 2, 3, 4, 5, 6, 7], workgroups },
      { entry: "velocities", arrays: [0, 1, 2, 3, 4, 5, 6], workgroups },
    ],
    tunings: tuningsOf(TILES, [1, 2]),
    unit: "cell",
    count: n ** 2,
    words: { moved: 22, least: 14 },
    checked: 2,
    check: (P) => P.reduce((a, b) => Math.max(a, b)) - P.reduce((a, b) => Math.min(a, b)),
  };
}

export function mpm3d(n: number): Shader {
  const [side, nodes] = [(3 * n) / 4, (n + 3) ** 3];
  const count = 8 * side ** 3;
  const [points, sums, motion, clock] = [20 * count, 12 * nodes, 12 * nodes, 2].map(
    (words) => new Float32Array(words),
  );
  for (let at = 0; at < count; at++) {
    const x = [0, 1, 2].map(
      (axis) => n / 8 + (Math.floor((at >> 3) / side ** axis) % side) + 0.25 + ((at >> axis) & 1) / 2,
    );
    const [across, deep, up] = x.map((cells) => cells / n - 0.5);
    const v = [up - across, -deep, across];
    points.set([...x, 1], 4 * at);
    points.set(v, 4 * (count + at));
    clock[0] = Math.max(clock[0], ...v.map(Math.abs));
  }
  const over =
    (threads: number) =>
    ({ tile_x }: Tuning): number[] => [Math.ceil(threads / tile_x)];
  return {
    path: "bench/baselines/mpm3d.wgsl",
    constants: { n, count },
    arrays: [points, sums, motion, clock],
    dispatches: [
      { entry: "scatter_forces", arrays: [0, 1], workgroups: over(count) },
      { entry: "accelerate", arrays: [1, 2, 3], workgroups: over(nodes) },
      { entry: "advance", arrays: [0, 1, 2, 3], workgroups: over(count) },
      { entry: "displace", arrays: [1, 2, 3], workgroups: over(nodes) },
      { entry: "deform", arrays: [0, 1, 2, 3], workgroups: over(count) },
    ],
    tunings: tuningsOf(
      [
        [64, 1],
        [128, 1],
        [256, 1],
      ],
      [1],
    ),
    unit: "particle",
    count,
    checked: 0,
    check(values) {
      const squares = values
        .subarray(4 * count, 8 * count)
        .reduce((sum, v, at) => (at % 4 < 3 ? sum + v * v : sum), 0);
      return (squares * 2650) / (16 * n ** 3);
    },
  };
}

export function copy(vectors: number): Shader {
  return {
    path: "bench/baselines/copy.wgsl",
    constants: {},
    arrays: [new Float32Array(4 * vectors).fill(1), new Float32Array(4 * vectors)],
    swapped: [0, 1],
    dispatches: [
      { entry: "copy", arrays: [0, 1], workgroups: ({ tile_x }) => [4096 / tile_x, vectors / 4096] },
    ],
    tunings: tuningsOf(
      [
        [128, 1],
        [256, 1],
      ],
      [1],
    ),
    unit: "cell",
    count: vectors,
    checked: 1,
    check: (values) => values.at(-1)!,
  };
}
