// The sweeps of an `adapt`: those that carry fields to the next mesh, and those that then restore their integrals.
import type { Span } from "../../diagnostic.js";
import { fieldOf, or, select } from "../../ir/build.js";
import { FALSE, node, ONE, ZERO } from "../../ir/expr.js";
import type { Buffer, Expr } from "../../ir/graph.js";
import { addBuffer, allStatements, statement, type Store } from "../../ir/program.js";
import type { Statement, Stencils } from "../../stencils/form.js";
import type { TreeDiscretiser } from "./discretiser.js";
import { NODES, rowOf } from "./tree.js";
import { fixingConditions } from "./walls.js";

/** Each needs a spare buffer while it is carried. It is even, for the sake of vectors. */
const CARRIED_AT_ONCE = 4;

export class Transfer {
  /** What is written on the levels is the work of a cycle, and its integral means nothing. */
  private readonly scratch: Set<Buffer>;
  private readonly means = new Map<Buffer, Buffer>();

  constructor(
    private readonly program: Stencils,
    private readonly discretiser: TreeDiscretiser,
  ) {
    const onLevels = allStatements(allStatements(program.body).filter(({ kind }) => kind === "level"));
    const stores = onLevels.flatMap((each) => (each.kind === "sweep" ? each.stores : []));
    this.scratch = new Set(stores.map(({ buffer }) => buffer).filter(({ exposed }) => !exposed));
  }

  /** The first block runs with the tables of the old mesh, and the second with those of the new. */
  blocksFor(buffers: Buffer[], site: Span): Statement[][] {
    const { discretiser } = this;
    const { carried, carriedFlux, carriedMeans, conserved, filled } = discretiser.shifter.tree;
    discretiser.site = site;
    const store = (buffer: Buffer, value: Expr): Store => {
      const { location, standsFor, name } = buffer;
      const lowered = discretiser.lower(value, discretiser.anywhere(location));
      return { buffer, value: lowered, box: rowOf(location), site, label: standsFor ?? name, location };
    };
    const whole = (buffer: Buffer): Expr =>
      buffer.space?.continuous ? filled(fieldOf(buffer)) : fieldOf(buffer);
    const nodal = buffers.filter((buffer) => buffer.location === NODES && !this.scratch.has(buffer));
    const averaging = nodal.map((buffer) =>
      store(this.meansOf(buffer), carriedMeans(filled(fieldOf(buffer)))),
    );
    const fluxes = fluxesAmong(buffers.filter((buffer) => !this.scratch.has(buffer)));
    // Pairs come first, so that no sweep parts one.
    const carrying = [
      ...fluxes.flatMap((pair) =>
        pair.map((buffer, axis) =>
          store(buffer, carriedFlux[axis](fieldOf(buffer), fieldOf(pair[1 - axis]))),
        ),
      ),
      ...buffers
        .filter((buffer) => !fluxes.flat().includes(buffer))
        .map((buffer) => store(buffer, carried[buffer.location](whole(buffer)))),
    ];
    const restoring = nodal.map((buffer) =>
      store(buffer, conserved(fieldOf(buffer), fieldOf(this.meansOf(buffer)), freedomOf(buffer))),
    );
    return [[...sweepsOf(averaging, site), ...sweepsOf(carrying, site)], sweepsOf(restoring, site)];
  }

  private meansOf(buffer: Buffer): Buffer {
    const { name, span, wide } = buffer;
    if (!this.means.has(buffer))
      this.means.set(buffer, addBuffer(this.program, { name: `means of ${name}`, span, wide, pooled: true }));
    return this.means.get(buffer)!;
  }
}

/** The vectors on faces, of which both components are among the buffers. */
function fluxesAmong(buffers: Buffer[]): Buffer[][] {
  return [...new Set(buffers.flatMap(({ part }) => (part ? [part.family] : [])))].filter(
    (family) =>
      family.length === 2 &&
      family.every(
        (each, axis) => each.location === 1 << axis && each.wide === family[0].wide && buffers.includes(each),
      ),
  );
}

/** 0 where a boundary fixes the value, and else 1. */
function freedomOf(buffer: Buffer): Expr {
  const sides = fixingConditions(buffer).map(({ side }) => node({ op: "side", side }));
  return select(sides.reduce(or, FALSE), ZERO, ONE);
}

function sweepsOf(all: Store[], site: Span): Statement[] {
  return [false, true].flatMap((wide) => {
    const ofPrecision = all.filter(({ buffer }) => buffer.wide === wide);
    return Array.from({ length: Math.ceil(ofPrecision.length / CARRIED_AT_ONCE) }, (_, k) => {
      const stores = ofPrecision.slice(k * CARRIED_AT_ONCE, (k + 1) * CARRIED_AT_ONCE);
      return statement({ kind: "sweep", stores, folds: [], wide }, site);
    });
  });
}
