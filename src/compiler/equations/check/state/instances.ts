// The statements of a call or a solve stay together, under one statement that says whose they are.
import type { Span } from "../../../diagnostic.js";
import { statement, type EquationAction } from "../../../ir/program.js";
import type { Statement } from "../../form.js";
import type { Context } from "./context.js";

type Enclosure = Extract<EquationAction, { kind: "instance" | "solve" }>;

const isEnclosure = ({ kind }: Statement): boolean => kind === "instance" || kind === "solve";

/** They are first emitted into the present block, since a call is no condition on whether they run. */
export function enclose(context: Context, action: Enclosure, span: Span, expand: () => void): void {
  const { block } = context.here;
  // A library module that is first needed here puts its own statements at the start, so a count would not do.
  const last = block.at(-1);
  expand();
  const body = block.splice(last ? block.lastIndexOf(last) + 1 : 0);
  if (body.length || action.kind === "solve")
    block.push(statement(action, context.siteOfStatement(span), [], [body]));
}

/** The statements of a block, with those of its calls and solves in their places. */
export const opened = (block: Statement[]): Statement[] =>
  block.flatMap((each) => (isEnclosure(each) ? opened(each.blocks[0]) : [each]));

/** What follows the last such statement goes to the second part, even from within a call. */
export function splitAfterLast(
  block: Statement[],
  test: (each: Statement) => boolean,
): [Statement[], Statement[]] {
  const at = block.findLastIndex(test);
  if (at < 0 || !isEnclosure(block[at])) return [block.slice(0, at + 1), block.slice(at + 1)];
  const [head, tail] = splitAfterLast(block[at].blocks[0], test);
  return [
    [...block.slice(0, at), { ...block[at], blocks: [head] }],
    [...tail, ...block.slice(at + 1)],
  ];
}
