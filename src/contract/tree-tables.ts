// The tables through which kernels see a quadtree. docs/adaptive.md says what each holds.

/** The columns of each at centres, on x faces, on y faces and at nodes. */
export const TABLE_COLUMNS = {
  own: [1, 1, 1, 1],
  position: [2, 2, 2, 2],
  depth: [1, 1, 1, 1],
  size: [1, 1, 1, 1],
  volume: [1, 1, 1, 1],
  beside: [8, 8, 8, 8],
  span: [2, 2, 2, 2],
  lean: [2, 2, 2, 2],
  root: [1, 0, 0, 0],
  branch: [4, 0, 0, 0],
  corner: [4, 0, 0, 0],
  master: [4, 0, 0, 0],
  child: [1, 0, 0, 0],
  quadrant: [0, 0, 0, 4],
  served: [0, 0, 0, 12],
  end: [0, 0, 0, 2],
  hangs: [0, 0, 0, 2],
  hanger: [0, 0, 0, 4],
  source: [4, 4, 4, 4],
  arrival: [2, 2, 2, 2],
  coarser: [4, 4, 4, 4],
  finer: [4, 6, 6, 9],
  finer_count: [4, 6, 6, 9],
} satisfies Record<string, number[]>;

export type TableName = keyof typeof TABLE_COLUMNS;

export interface TableColumn {
  name: TableName;
  location: number;
  column: number;
}

const LEADS_TO: Partial<Record<TableName, number>> = {
  ...{ root: 0, branch: 0, quadrant: 0, served: 0 },
  ...{ corner: 3, master: 3, end: 3, hanger: 3 },
};
const LEADS_ACROSS: Partial<Record<TableName, number>> = { own: 0, source: 0, coarser: 1, finer: -1 };

/** Of a column that holds the numbers of points: their location, and how many levels coarser they lie. */
export function leadOf({ name, location, column }: TableColumn): { to: number; levels: number } | undefined {
  if (name === "beside") return { to: location ^ (1 << (column >> 2)), levels: 0 };
  const [to, levels] = [LEADS_TO[name], LEADS_ACROSS[name]];
  return (to ?? levels) === undefined ? undefined : { to: to ?? location, levels: levels ?? 0 };
}

/** These belong to the mesh that `adapt` is about to bring in, and the rest to the present one. */
export const isOfNextMesh = (name: TableName): boolean => name === "source" || name === "arrival";
