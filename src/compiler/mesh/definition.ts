// What a part of a mesh adds to the definition of the grid that the runtime reads.
import type { Description } from "../../contract/definition.js";
import type { Expr } from "../ir/graph.js";

/** The host gives it these parameters, and gets a list of numbers in SI. */
export class HostFunction {
  constructor(
    readonly parameters: string[],
    readonly results: Expr[],
  ) {}
}

type Described<Part> = Part extends (...given: never[]) => unknown
  ? HostFunction
  : Part extends unknown[]
    ? Part
    : { [Key in keyof Part]: Described<Part[Key]> };

export type Entries = Described<Partial<NonNullable<Description<unknown>["grid"]>>>;
