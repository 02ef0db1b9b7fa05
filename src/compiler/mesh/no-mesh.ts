// A model with no grid has only uniform values, which lie in a box with no axes.
import { BoxTopology } from "./box/box.js";
import { CartesianGeometry } from "./even/cartesian.js";
import type { Geometry } from "./geometry.js";
import type { Topology } from "./topology.js";

export const noMesh = (): { axes: []; topology: Topology; geometry: Geometry } => ({
  axes: [],
  topology: new BoxTopology([]),
  geometry: new CartesianGeometry(0),
});
