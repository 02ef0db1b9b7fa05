// Makes a back end serve one rank's part of the grid.
import type { Plan } from "../../contract/plan.js";
import { BackendError, type Backend } from "../backends/backend.js";
import { pointsIn } from "../support/arrays.js";
import { BlockPart, firstWindows } from "./blocks/part.js";
import { SplitDevice } from "./device.js";
import { chooseLattice, Partition } from "./partition.js";
import { largest, type Team } from "./team.js";

export interface Sharing {
  team: Team;
  /** The ranks along each axis, if the user has chosen. */
  lattice?: number[];
}

export function splitBackend(backend: Backend, { team, lattice }: Sharing): Backend {
  const partitionOf = (plan: Plan, cells: number[], coarser: number[][]): Partition =>
    new Partition(
      lattice ?? chooseLattice(team.size, cells, plan.split!.isFar),
      [cells, ...coarser],
      plan.periodic,
    );
  const split: Backend = {
    name: backend.name,
    description: backend.description,
    passedOver: backend.passedOver,
    bytesNeeded(plan, cells, coarser = []) {
      const [own, ...below] = firstWindows(partitionOf(plan, cells, coarser), team.rank, plan).map(
        (each) => each.cells,
      );
      return team.localSize * backend.bytesNeeded(plan, own, below);
    },
    async load(kernels, cells, coarser = []) {
      refuseMixedBackends(team, backend);
      const partition = partitionOf(kernels.plan, cells, coarser);
      const shape =
        pointsIn(partition.lattice) > 1 && cells.length > 1 ? ` as ${partition.lattice.join(" × ")}` : "";
      split.description = `${team.size} ranks${shape}; ${backend.description}`;
      return new SplitDevice(await new BlockPart({ team, partition, backend, kernels }).start());
    },
    close: () => backend.close(),
  };
  return split;
}

/** They would not hold wide values alike. */
function refuseMixedBackends(team: Team, { name }: Backend): void {
  const isMixed = largest(team, Number(name === "gpu"), Number(name !== "gpu")).every(Boolean);
  if (isMixed)
    throw new BackendError(
      "some ranks have found a GPU, and some have not",
      "choose one back end for all with `--backend`",
    );
}
