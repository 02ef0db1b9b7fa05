// Where every term of a spread is a value of the particle times a weight along each axis, only those values need
// zipping into bundles. Each particle then weights its bundles, one axis at a time, as it adds them to the patch.
import { groupBy } from "../../../group-by.js";
import { neg, sum } from "../../../ir/build.js";
import { ONE, ZERO } from "../../../ir/expr.js";
import type { Expr } from "../../../ir/graph.js";
import type { Separated } from "../../cpu/factorise.js";
import type { Bits } from "../vectors.js";

/** A channel's part in the sum at one offset. */
interface Share {
  negative: boolean;
  /** By axis. */
  weights: Expr[];
  channel: number;
}

export interface Channels {
  /** By channel, then by column. All columns of a channel are weighted alike. */
  values: Expr[][];
  weights: Expr[];
  /** By offset. */
  shares: Share[][];
}

/** `terms` is by column, then by offset. Undefined unless there would be at most half as many bundles to zip. */
export function channelsOf(terms: Expr[][], separated: Map<Expr, Separated[]>): Channels | undefined {
  if (!terms.flat().every((term) => term === ZERO || separated.has(term))) return undefined;
  const uses = terms.flatMap((values, column) => {
    const products = values.flatMap((value, offset) =>
      (separated.get(value) ?? []).map((each) => ({ ...each, offset })),
    );
    return groupBy(products, ({ own }) => [own.id]).map((all) => {
      const flips = all[0].negative;
      const pattern = all.map(({ offset, negative, weights }) => ({
        offset,
        negative: negative !== flips,
        weights,
      }));
      return { column, value: flips ? neg(all[0].own) : all[0].own, pattern };
    });
  });
  const channels = groupBy(uses, ({ pattern }) =>
    pattern.map(({ offset, negative, weights }) => [offset, negative, weights.map(({ id }) => id)].join()),
  );
  if (2 * channels.length > terms[0].length) return undefined;
  const shares = channels.flatMap(([{ pattern }], channel) => pattern.map((each) => ({ ...each, channel })));
  return {
    values: channels.map((all) =>
      terms.map((_, column) => sum(all.flatMap((use) => (use.column === column ? [use.value] : [])))),
    ),
    weights: [...new Set(shares.flatMap(({ weights }) => weights))].filter((weight) => weight !== ONE),
    shares: terms[0].map((_, offset) => shares.filter((share) => share.offset === offset)),
  };
}

/** Prints the sums of one particle. It needs the type `piece`, and `weights`, `lane` and `bundle(channel)`. */
export class ChannelPrinter {
  private lines: string[] = [];
  private readonly names = new Map<string, string>();

  constructor(
    private readonly channels: Channels,
    private readonly bits: Bits,
    private readonly bundle: (channel: number) => string,
  ) {}

  /** The lines that add the sum at an offset to a place, whose text must be its own. */
  add(offset: number, place: string): string[] {
    this.lines = [];
    const total = this.weighted(this.channels.shares[offset], 0, place);
    return [...this.lines, `${place} = ${total};`];
  }

  private weighted(shares: Share[], axis: number, start?: string): string {
    const { bits } = this;
    const isLast = axis === shares[0]?.weights.length;
    const groups = isLast
      ? shares.map((share) => [share])
      : groupBy(shares, ({ weights }) => [weights[axis].id]);
    let total = start;
    for (const group of groups) {
      const [{ negative, weights, channel }] = group;
      const rest = group.map((share) => ({ ...share, negative: share.negative !== negative }));
      const inner = isLast ? this.name(this.bundle(channel)) : this.name(this.weighted(rest, axis + 1));
      const weight = isLast || weights[axis] === ONE ? undefined : this.weight(weights[axis]);
      if (total && weight)
        total = `${negative ? "minus_product" : "product_plus"}${bits}(${weight}, ${inner}, ${total})`;
      else
        total = `${total ?? ""}${negative ? " - " : total ? " + " : ""}${weight ? `${weight} * ` : ""}${inner}`;
      if (group !== groups.at(-1)) total = this.name(total);
    }
    return total!;
  }

  private weight(expr: Expr): string {
    return this.name(`weights[${this.channels.weights.indexOf(expr)}][lane] - (piece){0}`);
  }

  /** Equal formulas share a name, which is what factorises the sums. */
  private name(formula: string): string {
    if (/^\w+$/.test(formula)) return formula;
    if (!this.names.has(formula)) {
      this.lines.push(`const piece p${this.names.size} = ${formula};`);
      this.names.set(formula, `p${this.names.size}`);
    }
    return this.names.get(formula)!;
  }
}
