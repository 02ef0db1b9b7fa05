// A file that a model asks for, and the errors and warnings that name it.
import type { DataRequest } from "../../../contract/data-request.js";
import { explained, GeocError } from "../../error.js";

type Note = string | undefined;

export class DataFile {
  /** Each is ready to print. */
  readonly warnings = new Set<string>();

  constructor(
    readonly request: DataRequest,
    /** Differs from the request's for a frame of a series. */
    readonly path = request.path,
  ) {}

  error(cause: string, ...notes: Note[]): GeocError {
    return this.errorAt(undefined, cause, ...notes);
  }

  errorAt(line: number | undefined, cause: string, ...notes: Note[]): GeocError {
    return new GeocError("model", `${this.placeAt(line)}: ${cause}`, this.request.site, ...notes);
  }

  warnAt(line: number | undefined, cause: string, ...notes: Note[]): void {
    this.warnings.add(explained(`${this.placeAt(line)}: ${cause}`, this.request.site, ...notes));
  }

  private placeAt(line: number | undefined): string {
    return harmless(this.path) + (line ? `:${line}` : "");
  }
}

const LONGEST_QUOTE = 100;
const LONGEST_LIST = 20;

/** A terminal would obey the control characters of a file. */
function harmless(text: string): string {
  return text.replace(/[\t\n]/g, " ").replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, "\uFFFD");
}

/** Text from a file, fit for a message. */
export function shortened(text: string): string {
  return harmless(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

export function quoted(text: string): string {
  return `\`${shortened(text)}\``;
}

export function listed(names: string[]): string {
  const more = names.length - LONGEST_LIST;
  return names.slice(0, LONGEST_LIST).map(quoted).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
