// A proc that is specialised for one signature, and what its calls hand it.
import type { Span } from "../diagnostic.js";
import type { Buffer, Expr, Variable } from "./graph.js";

/** A call hands over its work fields too, so that it keeps its own, and the lines that a fault in it should name. */
export type Argument = Buffer | Variable | Span;

export interface Proc<Statement> {
  name: string;
  /** They are the arguments of its first call, so that a proc that is called once is never rewritten. */
  parameters: Argument[];
  body: Statement[];
}

export const isExpr = (part: object): part is Expr => "head" in part;
export const isBuffer = (part: object): part is Buffer => "fieldName" in part && "id" in part;
export const isVariable = (part: object): part is Variable => "role" in part && "id" in part;
export const isArgument = (part: object): part is Argument =>
  isBuffer(part) || isVariable(part) || "file" in part;
