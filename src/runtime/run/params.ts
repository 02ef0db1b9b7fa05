// The values of a model's params: those given, and the defaults that follow from them.
import type { ParamDefinition, ParamValue } from "../../contract/definition.js";
import { GeocError } from "../error.js";

export class ParamTable<Params> {
  /** In SI. */
  values: Params;
  private readonly given = new Map<string, ParamValue>();

  constructor(
    readonly definitions: ParamDefinition<Params>[],
    given: Partial<Params>,
  ) {
    for (const [name, value] of Object.entries(given)) {
      if (value !== undefined) this.given.set(this.find(name).name, value as ParamValue);
    }
    this.values = this.evaluate(this.given);
  }

  set(name: string, value: ParamValue): void {
    const { settable, site } = this.find(name);
    if (settable === "atStart") {
      throw new GeocError(
        "usage",
        `\`${name}\` cannot change once the model has started`,
        site,
        "give it to `createModel`, in `params`",
      );
    }
    this.values = this.evaluate(new Map(this.given).set(name, value));
    this.given.set(name, value);
  }

  private find(name: string): ParamDefinition<Params> {
    const found = this.definitions.find((each) => each.name === name);
    if (found) return found;
    const names = this.definitions.map((each) => `\`${each.name}\``).join(", ");
    throw new GeocError(
      "usage",
      `the model has no param \`${name}\``,
      undefined,
      names ? `its params are ${names}` : "it has none",
    );
  }

  private evaluate(given: Map<string, ParamValue>): Params {
    const values: Record<string, ParamValue> = Object.create(null);
    for (const { name, site, settable, initial } of this.definitions) {
      const fallback = initial(values as Params);
      const value = given.has(name) ? given.get(name)! : fallback;
      if (typeof value !== typeof fallback)
        throw new GeocError(
          "usage",
          `\`${name}\` must be a ${typeof fallback}`,
          site,
          typeof fallback === "number" ? "give it in SI units, as in `2000` for 2 km" : undefined,
        );
      if (typeof value === "number" && !Number.isFinite(value)) {
        throw new GeocError(
          given.has(name) ? "usage" : "model",
          `\`${name}\` is ${value}`,
          site,
          "a param must be a finite number",
        );
      }
      if (settable === "atBuild" && value !== fallback) {
        const hint = `build it again with \`--set ${name}=…\``;
        throw new GeocError(
          "usage",
          `\`${name}\` shapes the generated code, so it is fixed at ${fallback}`,
          site,
          hint,
        );
      }
      values[name] = value;
    }
    return values as Params;
  }
}
