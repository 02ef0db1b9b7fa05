// Runs before each test file, for the tests that make expressions by hand.
import { Graph, useGraph } from "../../src/compiler/ir/expr.js";

useGraph(new Graph());
