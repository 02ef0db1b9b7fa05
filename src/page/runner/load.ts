// The one place where the page loads a model.
import type { Observer } from "../../runtime/frames/observer.js";
import { definitionOf, type Params } from "../../runtime/run/host-text.js";
import { LoadedModel } from "../../runtime/run/model.js";
import type { Definition, Run } from "../../runtime/run/run.js";
import { replaying } from "../carried-data.js";
import type { Setup } from "../messages.js";

export interface Loaded {
  model: LoadedModel<Params>;
  definition: Definition<Params>;
  /** What the host program talks to. */
  run: Run<Params>;
}

/** The model awaits `hold` whenever it has waited for its device, which it does even deep in a solver. */
export async function loadModel(
  { payload, backend, params }: Setup,
  observer: Observer,
  hold: () => Promise<void>,
): Promise<Loaded> {
  const definition = definitionOf(payload);
  const reader = replaying(payload.data);
  let run!: Run<Params>;
  const start: Definition<Params>["start"] = (given) => definition.start((run = given));
  const model = await LoadedModel.load({ ...definition, start }, { backend, params, observer, reader });
  const wait = run.wait.bind(run);
  run.wait = () => wait().then(hold);
  return { model, definition, run };
}
