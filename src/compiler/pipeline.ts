// A list of passes whose type knows the form that the next one takes, and the passes that have run by then.
import type { Diagnostic } from "./diagnostic.js";
import type { Head } from "./ir/graph.js";
import type { Action, Program } from "./ir/program.js";

interface Terms<Earlier> {
  /** The passes on whose work it rests. One that has not run by then does not compile. */
  after?: Earlier[];
  /** The nodes and statements that no later program holds. The verifier sees to that. */
  removes?: (Head["op"] | Action["kind"])[];
}

export interface Step<Forms> extends Terms<keyof Forms> {
  name: keyof Forms;
  run(program: Forms[keyof Forms], diagnostics: Diagnostic[]): Forms[keyof Forms];
}

/** `Forms` holds the type of the program after each pass so far, by the pass's name. */
export class Pipeline<Form extends Program, Forms = object> {
  constructor(readonly steps: Step<Forms>[] = []) {}

  pass<Next extends Program, Name extends string>(
    name: Name,
    run: (program: Form, diagnostics: Diagnostic[]) => Next,
    terms: Terms<keyof Forms> = {},
  ): Pipeline<Next, Forms & Record<Name, Next>> {
    const steps: unknown[] = [...this.steps, { name, run, ...terms }];
    return new Pipeline(steps as Step<Forms & Record<Name, Next>>[]);
  }
}

export type FormsOf<Passes> = Passes extends { steps: Step<infer Forms>[] } ? Forms : never;
