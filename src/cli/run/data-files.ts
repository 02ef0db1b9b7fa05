// Reads a run's data files once, and knows each by a digest, so that a resumed run can tell if one has changed.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { DataReader, DataRequest } from "../../contract/data-request.js";
import type { DataDefinition } from "../../contract/definition.js";
import { defaultReader } from "../../runtime/data/default-reader.js";
import { GeocError } from "../../runtime/error.js";
import type { Input } from "../../runtime/output/inputs.js";
import { START_AFRESH, type Identity } from "./identity.js";

export class DataFiles {
  /** Those that have been identified. A series counts with its frame. */
  readonly inputs: Input[] = [];
  readonly reader: DataReader = { lattice: once(defaultReader.lattice), rows: once(defaultReader.rows) };

  /** What the record says of those that the model reads. */
  async identify(definitions: DataDefinition[]): Promise<Identity["data"]> {
    const entries = [];
    for (const { name, request, asLattice, asRows } of definitions) {
      if (!asLattice && !asRows) continue;
      const { file } = await this.reader[asLattice ? "lattice" : "rows"](request);
      this.inputs.push(...[request.path, file].map((path) => ({ path, site: request.site })));
      const hash = createHash("sha256");
      for await (const block of createReadStream(file)) hash.update(block);
      entries.push([name, { file, sha256: hash.digest("hex") }]);
    }
    return Object.fromEntries(entries);
  }

  async requireUnchanged(definitions: DataDefinition[], earlier: Identity["data"] = {}): Promise<void> {
    const present = await this.identify(definitions);
    for (const { name, request } of definitions) {
      if (!Object.hasOwn(earlier, name) || earlier[name].sha256 === present[name]?.sha256) continue;
      throw new GeocError(
        "usage",
        `cannot resume: ${present[name].file} is not the file that the run read`,
        request.site,
        `put back what was in ${earlier[name].file}, or ${START_AFRESH}; nothing has been touched`,
      );
    }
  }
}

function once<Result>(read: (request: DataRequest) => Promise<Result>): typeof read {
  const known = new Map<DataRequest, Promise<Result>>();
  return (request) => known.get(request) ?? known.set(request, read(request)).get(request)!;
}
