// What is the same along a row, such as the scale factors of a curved grid, can cost more than a short row itself. It is
// then worked out for a vector of rows at once, with a row in each lane.
import { levelOf } from "../../analysis/loop-level.js";
import type { Expr } from "../../ir/graph.js";
import { block } from "../cpu/spelling.js";
import type { ExpressionPrinter } from "./expression.js";
import { scalarType, type Bits } from "./vectors.js";

/** With fewer operations for a row, taking the lanes apart would save little. */
const FEWEST_OPERATIONS = 24;

/** The values of a row that its points and outputs use, if they are worth batching. */
export function batchedValues(nodes: Expr[], roots: Expr[]): Expr[] | undefined {
  const ofRow = nodes.filter((expr) => levelOf(expr) === "row");
  const used = new Set([...roots, ...nodes.flatMap((expr) => (levelOf(expr) === "point" ? expr.args : []))]);
  const values = ofRow.filter((expr) => used.has(expr));
  return ofRow.length - values.length >= FEWEST_OPERATIONS ? values : undefined;
}

/** The loop over `j` around the lines of a row. */
export function printBatchedRows(
  expressions: ExpressionPrinter,
  bits: Bits,
  nodes: Expr[],
  values: Expr[],
  row: string[],
): string[] {
  const lanes = `LANES${bits}`;
  const packed = values.map((expr) => `(vec${bits})${expressions.name(expr)}`);
  const unpacked = values.flatMap((expr, index) =>
    expressions.defineAs(
      expr,
      expr.boolean
        ? `(mask${bits}){0} + batch.masks[${index}][lane]`
        : `ALL${bits}(batch.numbers[${index}][lane])`,
    ),
  );
  const [count, scalar] = [values.length, scalarType(bits)];
  return block(`for (int64_t j = j0; j < j1;)`, [
    ...expressions.defineAcrossRows(nodes),
    `const union { vec${bits} all[${count}]; ${scalar} numbers[${count}][${lanes}]; int${bits}_t masks[${count}][${lanes}]; }`,
    `  batch = {{${packed.join(", ")}}};`,
    ...block(`for (int64_t lane = 0; lane < ${lanes} && j < j1; lane++, j++)`, [...unpacked, ...row]),
  ]);
}
