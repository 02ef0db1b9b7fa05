// A compiled model with the values that its params have been given in the page.
import { readSetting, type Settings } from "../../compiler/settings.js";
import type { Axis, ParamDefinition } from "../../contract/definition.js";
import { GeocError } from "../../runtime/error.js";
import { measureAxes, refuseLongAxes } from "../../runtime/mesh/grid.js";
import { definitionOf, type Params } from "../../runtime/run/host-text.js";
import { ParamTable } from "../../runtime/run/params.js";
import type { Definition } from "../../runtime/run/run.js";
import type { Payload } from "../payload.js";

export class Configuration {
  readonly definition: Definition<Params>;
  /** In SI: those to hand to the model, and all of them. */
  readonly given: Params;
  readonly values: Params;
  readonly axes: Axis[];

  /** Throws if a setting does not fit its param, or the grid cannot be. */
  constructor(
    readonly payload: Payload,
    readonly settings: Settings,
  ) {
    const { params, grid } = (this.definition = definitionOf(payload));
    const isBuiltIn = (name: string): boolean => this.settabilityOf(name) === "atBuild";
    const given = new Map(payload.given.filter(([name]) => !isBuiltIn(name)));
    const defaults = new ParamTable(params, Object.fromEntries(given)).values;
    for (const { name, measure } of params) {
      const text = settings.get(name);
      const value =
        text === undefined ? undefined : readSetting(text, defaults[name], measure.unit, measure.dimensions);
      if (typeof value === "object")
        throw new GeocError(
          "usage",
          `cannot set \`${name}\` to "${text}": ${value.title}`,
          undefined,
          value.hint,
        );
      if (value !== undefined && !isBuiltIn(name)) given.set(name, value);
    }
    this.given = Object.fromEntries(given);
    this.values = new ParamTable(params, this.given).values;
    this.axes = grid ? measureAxes(grid, this.values) : [];
    if (grid) refuseLongAxes(this.axes, grid.site);
  }

  /** With no `evolve`, there is no moment between steps at which to change one. */
  settabilityOf(name: string): ParamDefinition<Params>["settable"] | undefined {
    const settable = this.definition.params.find((param) => param.name === name)?.settable;
    return settable === "always" && !this.payload.contents.evolves ? "atStart" : settable;
  }
}
