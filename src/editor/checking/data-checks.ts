// The errors and warnings in a model's data files. A file is read again only when it, or what is asked of it, has changed.
import { DiagnosticSeverity } from "vscode-languageserver";
import type { DataDefinition } from "../../contract/definition.js";
import { DataSets } from "../../runtime/data/sets.js";
import type { DataFiles } from "../host.js";
import type { Problem } from "./problems.js";

export interface DataUse {
  definition: DataDefinition;
  /** Where an error in it would show. They have no message yet. */
  places: Problem[];
}

type Finding = Pick<Problem["diagnostic"], "message" | "severity">;

const findingOf = (message: string, severity: DiagnosticSeverity): Finding => ({
  message: message.replace(/^ +(= )?/gm, ""),
  severity,
});

export class DataChecks {
  private readonly known = new Map<string, { state: string; findings: Promise<Finding[]> }>();

  constructor(private readonly files: DataFiles) {}

  /** Of the data that the model at `root` declares. */
  async problemsOf(root: string, uses: DataUse[]): Promise<Problem[]> {
    const problems: Problem[] = [];
    for (const { definition, places } of uses) {
      for (const finding of await this.findingsOf(`${root} ${definition.name}`, definition))
        problems.push(
          ...places.map(({ uri, diagnostic }) => ({ uri, diagnostic: { ...diagnostic, ...finding } })),
        );
    }
    return problems;
  }

  private async findingsOf(key: string, definition: DataDefinition): Promise<Finding[]> {
    const stamp = this.files.stampOf(definition.request.path);
    if (stamp === undefined) return [];
    const state = JSON.stringify([stamp, definition]);
    if (this.known.get(key)?.state !== state) {
      const findings = new DataSets([definition], this.files.reader).readAll().then(
        (warnings) => warnings.map((text) => findingOf(text, DiagnosticSeverity.Warning)),
        ({ message }: Error) => [findingOf(message, DiagnosticSeverity.Error)],
      );
      this.known.set(key, { state, findings });
    }
    return this.known.get(key)!.findings;
  }
}
