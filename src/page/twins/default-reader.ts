// Stands in for runtime/data/default-reader.ts. A page has no disk, and is handed its data.
import type { DataReader } from "../../contract/data-request.js";
import { GeocError } from "../../runtime/error.js";

const refuse = async (): Promise<never> => {
  throw new GeocError("model", "the page was not given the data that this model reads");
};

export const defaultReader: DataReader = { lattice: refuse, rows: refuse };
