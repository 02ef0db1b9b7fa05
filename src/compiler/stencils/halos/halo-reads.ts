// How far into the halos of overlapping patches a statement reads.
import { fail } from "../../diagnostic.js";
import { findAll, nodesOf } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { CENTRES, hull, onNodes, type Interval, type Location } from "../../ir/grid.js";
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

/** The other patch has no such points, unless they hold part of a vector, or nodes of an element. */
export const isOnOneKindOfFace = ({ part, space, location }: Buffer): boolean =>
  !part && !space && onNodes(location, 0) !== onNodes(location, 1);

const LOCATIONS = 8;
const owners = new WeakMap<Expr, Location | undefined>();

function ownerIn(condition: Expr): Location | undefined {
  if (!owners.has(condition)) owners.set(condition, findAll([condition], "owned")[0]?.location);
  return owners.get(condition);
}

/** The least and the greatest offset, by lateral axis, at which a value rests on the fields. */
type Reach = Interval[];
/** Those of the pooled sums over cells, which no patch refills: each works them out in its halo too. */
export type Reaches = Map<Buffer, Reach>;

const moved = (reach: Reach | undefined, offset: number[]): Reach =>
  LATERAL.map((axis) => (reach?.[axis] ?? [0, 0]).map((end) => end + offset[axis]) as Interval);

function reachOf(root: Expr, reaches: Reaches): Reach {
  const found = nodesOf([root], (each) => each.varying && each.op !== "interpolated").flatMap((each) => {
    if (each.op === "load") return [moved(reaches.get(each.buffer), each.offset)];
    if (each.op !== "interpolated" || !each.own) return [];
    const nodes = each.args.map((arg) => moved(reachOf(arg, reaches), each.cell));
    return each.space.shapes.map(({ kind, offset }) => moved(nodes[kind], offset));
  });
  return hull([moved(undefined, [0, 0]), ...found]);
}

/** It must be given the statements of a block in order, since it notes `reaches` for those that follow. */
export function haloReadsOf(each: Statement, halo: number, reaches: Reaches): HaloRead[] {
  if (each.kind !== "sweep") return [];
  const isInHalo = each.stores.some(({ buffer }) => buffer.pooled);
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
    if (expr.op === "load" && isInHalo) {
      if (hasHalo(expr.buffer)) reads.push({ buffer: expr.buffer, rings: halo, isOnOtherLevel: false });
    } else if (expr.op === "load" && (hasHalo(expr.buffer) || expr.buffer.pooled)) {
      const { buffer, offset } = expr;
      const past = (from: Location): number =>
        Math.max(
          ...moved(reaches.get(buffer), offset).flatMap(([low, high], axis) => [
            -low,
            high + Number(onNodes(location, axis)) - Number(onNodes(from, axis)),
          ]),
        );
      const [rings, room] = [past(buffer.location), past(CENTRES)];
      if (room > halo) {
        const hint = `widen the halo, as in \`curved: { ...coordinates.yin_yang, halo: ${room} }\``;
        fail(`this reads ${room} cells past the edge of a patch, whose halo has ${halo}`, each.site, hint);
      }
      if (rings > 0 && hasHalo(buffer)) reads.push({ buffer, rings, isOnOtherLevel: false });
    }
    const inner = expr.op === "select" ? within(expr.args[0], location) : location;
    for (const arg of expr.args) visit(arg, inner);
  };
  for (const { value, location } of each.stores) visit(value, location);
  for (const { term, condition } of each.folds)
    for (const root of [term, condition]) visit(root, within(condition, CENTRES));
  for (const root of each.scatters?.flatMap(expressionsOfScatter) ?? []) visit(root, CENTRES);
  if (isInHalo) for (const { buffer, value } of each.stores) reaches.set(buffer, reachOf(value, reaches));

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
