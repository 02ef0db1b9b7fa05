// Reads data from disk. The libraries for the formats load only for a model that has some.
import type { DataReader } from "../../contract/data-request.js";

const disk = async (): Promise<DataReader> => (await import("./disk-reader.js")).diskReader;

export const defaultReader: DataReader = {
  lattice: async (request) => (await disk()).lattice(request),
  rows: async (request) => (await disk()).rows(request),
};
