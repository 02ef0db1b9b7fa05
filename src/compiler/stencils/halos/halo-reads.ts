// How far into the halos of overlapping patches a statement reads.
import { fail } from "../../diagnostic.js";
import { findAll } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { CENTRES, onNodes, type Location } from "../../ir/grid.js";
import { expressionsOfScatter } from "../../ir/scatter.js";
import { LATERAL } from "../../mesh/patches/patches.js";
import type { Statement } from "../form.js";

export interface HaloRead {
  buffer: Buffer;
  rings: number;
  isOnOtherLevel: boolean;
}

export const hasHalo = ({ points, along, ignoresPatches }: Buffer): boolean =>
  !points && along === undefined && !ignoresPatches;

/** The other patch has no such points, unless they hold part of a vector. */
export const isOnOneKindOfFace = ({ part, location }: Buffer): boolean =>
  !part && onNodes(location, 0) !== onNodes(location, 1);

const LOCATIONS = 8;
const owners = new WeakMap<Expr, Location | undefined>();

function ownerIn(condition: Expr): Location | undefined {
  if (!owners.has(condition)) owners.set(condition, findAll([condition], "owned")[0]?.location);
  return owners.get(condition);
}

export function haloReadsOf(each: Statement, halo: number): HaloRead[] {
  if (each.kind !== "sweep") return [];
  const reads: HaloRead[] = [];
  const seen = new Set<number>();
  // A reduction says where each of its terms lives by the test that it puts around it.
  const within = (condition: Expr, location: Location): Location => ownerIn(condition) ?? location;
  const visit = (expr: Expr, location: Location): void => {
    const key = expr.id * LOCATIONS + location;
    if (!expr.varying || seen.has(key)) return;
    seen.add(key);
    // Outer rings repeat the last that is filled, which will do for a transfer between levels.
    if (expr.op === "sample" && hasHalo(expr.buffer))
      reads.push({ buffer: expr.buffer, rings: expr.level ? 1 : halo, isOnOtherLevel: expr.level !== 0 });
    if (expr.op === "load" && hasHalo(expr.buffer)) {
      const { buffer, offset } = expr;
      const rings = Math.max(
        ...LATERAL.flatMap((axis) => [
          -offset[axis],
          offset[axis] + Number(onNodes(location, axis)) - Number(onNodes(buffer.location, axis)),
        ]),
      );
      const room = Math.max(rings, ...LATERAL.map((axis) => offset[axis] + Number(onNodes(location, axis))));
      if (room > halo) {
        const hint = `widen the halo, as in \`curved: { ...coordinates.yin_yang, halo: ${room} }\``;
        fail(`this reads ${room} cells past the edge of a patch, whose halo has ${halo}`, each.site, hint);
      }
      if (rings > 0) reads.push({ buffer, rings, isOnOtherLevel: false });
    }
    const inner = expr.op === "select" ? within(expr.args[0], location) : location;
    for (const arg of expr.args) visit(arg, inner);
  };
  for (const { value, location } of each.stores) visit(value, location);
  for (const { term, condition } of each.folds)
    for (const root of [term, condition]) visit(root, within(condition, CENTRES));
  for (const root of each.scatters?.flatMap(expressionsOfScatter) ?? []) visit(root, CENTRES);

  const stranded = reads.find(({ buffer }) => buffer.origin === "" && isOnOneKindOfFace(buffer))?.buffer;
  if (stranded) {
    const title = `\`${stranded.name}\` lives on one kind of face, so it cannot pass between patches`;
    fail(
      title,
      [{ span: each.site }, { span: stranded.span }],
      "store the whole vector, or a scalar `at centres`",
    );
  }
  return reads;
}
