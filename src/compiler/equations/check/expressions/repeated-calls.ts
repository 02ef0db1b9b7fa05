// A basis is asked for its points at every transfer, which would be most of the work of checking a model. So a call
// whose signature has been seen gives the value that it gave then.
import type { Span } from "../../../diagnostic.js";
import type { Context } from "../state/context.js";
import type { Scope } from "../state/scope.js";
import { dimensionsOf, isKnown } from "../state/units.js";
import type { Operand, Value } from "../state/values.js";
import { invoke } from "./calls.js";

/** For a function whose result must have the same units in every use, since the uses share what is inferred of them. */
export function invokeOnce(context: Context, callee: Operand, given: Operand[], span: Span): Value {
  const { block, guard } = context.here;
  const signature = signatureOf(context, [callee, ...given]) + guard?.id;
  const known = context.results.get(signature);
  if (known) return known;
  const emitted = block.length;
  const result = invoke(context, callee, given, span);
  // An assertion must be made wherever it is called.
  if (block.length === emitted) context.results.set(signature, result);
  return result;
}

/** Two closures are the same if they have one body, and the same values in sight. */
function signatureOf(context: Context, operands: Operand[]): string {
  const { identities, modules, builtins } = context;
  const identityOf = (each: object): number =>
    identities.get(each) ?? identities.set(each, identities.size).size - 1;
  const lasting = new Set([builtins, ...modules.values()]);
  const seen: Scope<Value>[] = [];
  const ofScope = (scope: Scope<Value>): unknown => {
    if (lasting.has(scope)) return `${identityOf(scope)} with ${scope.ownNames().length}`;
    if (seen.includes(scope)) return seen.indexOf(scope);
    seen.push(scope);
    return [scope.declared().map(([name, value]) => [name, ofValue(value)]), ofScope(scope.parent!)];
  };
  const ofValue = (value: Value): unknown => {
    switch (value.kind) {
      case "numeric":
        return [
          value.rank,
          value.bare,
          isKnown(value.unit) && dimensionsOf(value.unit),
          value.items.map(({ id }) => id),
        ];
      case "list":
        return { items: value.items.map(ofValue) };
      case "function":
        return { body: identityOf(value.body), scope: ofScope(value.scope) };
      default:
        return identityOf(value);
    }
  };
  return JSON.stringify(operands.map(({ value }) => ofValue(value)));
}
