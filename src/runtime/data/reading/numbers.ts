// Numbers as people and programs write them, and the decimal mark of a file.
import { quoted, type DataFile } from "./data-file.js";

type Mark = "." | ",";
const OTHER = { ".": ",", ",": "." } as const;
const MARK_NAMES = { ".": "point", ",": "comma" };

interface Spelling {
  value: number;
  /** The decimal mark that this value assumes. */
  mark?: Mark;
  /** Whether the other mark stands between thousands. */
  isGrouped?: boolean;
  /** For `1,234`: the value if the mark stands between thousands instead. */
  otherwise?: number;
}

const WHOLE = /^[-+]?\d+$/;
const PLAIN = {
  ".": /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?$/,
  ",": /^[-+]?(?:\d+(?:,\d+)?|,\d+)(?:[eEdD][-+]?\d+)?$/,
};
const SCIENTIFIC = /^[-+]?\d*([.,])\d+[eEdD][-+]?\d+$/;
const GROUPED = /^([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?$/;
const MISSING = /^(|[-+]?nan|#?n\/?a|#nv|<na>|n\.a\.|null|none|nodata|-{1,3}|[–—?.])$/i;

function plainValue(text: string): number {
  const value = Number(text);
  return Number.isNaN(value) ? Number(text.replace(",", ".").replace(/d/i, "e")) : value;
}

function spellingOf(cell: string): Spelling | undefined {
  const text = cell
    .replace(/\p{Cf}/gu, "")
    .replace(/[−–‐‑]/g, "-")
    .replace(/[\u00a0\u2007\u2009\u202f]/g, " ")
    .replaceAll("’", "'")
    .trim()
    // Fortran drops the letter from an exponent of three digits.
    .replace(/^([-+]?\d?\.\d+)([-+][1-3]\d\d)$/, "$1e$2");
  const mark = ([".", ","] as const).find((each) => PLAIN[each].test(text));
  const [, digits, between, groupedMark, fraction = "0"] = GROUPED.exec(text) ?? [];
  const grouped = digits ? Number(`${digits.replaceAll(between, "")}.${fraction}`) : undefined;
  if (mark)
    return { value: plainValue(text), mark: text.includes(mark) ? mark : undefined, otherwise: grouped };
  if (grouped === undefined) return undefined;
  if (between === "." || between === ",") return { value: grouped, mark: OTHER[between], isGrouped: true };
  return { value: grouped, mark: groupedMark as Mark | undefined };
}

/** With either decimal mark. */
export function isNumber(cell: string): boolean {
  return PLAIN["."].test(cell) || (/\d/.test(cell) && spellingOf(cell) !== undefined);
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** Why `NumberReader.read` gave nothing. */
export function whyNoNumber(cell: string): string {
  if (/^\*{2,}$/.test(cell)) return "which Fortran writes for a number too wide for its format";
  return isNumber(cell) || /^[-+]?inf(inity)?$/i.test(cell) ? "which is not finite" : "which is not a number";
}

/** Whether its point cannot stand between thousands. */
function hasDecimalPoint(cell: string): boolean {
  const spelling = spellingOf(cell);
  return spelling?.mark === "." && spelling.otherwise === undefined;
}

/** What becomes of `1.234` where nothing in the file settles it. Unless it is refused, it is a decimal. */
export type LonePoint = "trusted" | "doubted" | "refused";

interface Sighting {
  cell: string;
  line: number;
}

/** Reads the numbers of one file, and gathers what they show of its decimal mark. */
export class NumberReader {
  private readonly proofs: Partial<Record<Mark, Sighting>> = {};
  private readonly doubts: Partial<Record<Mark, Sighting>> = {};
  /** The marks of numbers with an exponent. Those are never in doubt, so they may differ from the rest. */
  private readonly hints = new Set<string>();
  private hasGroups = false;
  /** Matches the cells that can show nothing new. */
  private usual: RegExp;

  private constructor(
    private readonly file: DataFile,
    private readonly lonePoint: LonePoint,
    private readonly mark: Mark | undefined,
  ) {
    this.usual = mark ? PLAIN[mark] : WHOLE;
  }

  /** Runs `read`, and again if the file turns out to have marks between thousands. */
  static over<Result>(file: DataFile, lonePoint: LonePoint, read: (numbers: NumberReader) => Result): Result {
    const numbers = new NumberReader(file, lonePoint, file.request.options.decimal);
    const result = read(numbers);
    const mark = numbers.markForRereading();
    return mark ? read(new NumberReader(file, lonePoint, mark)) : result;
  }

  /** NaN for a missing value, and nothing for a cell that is no finite number. */
  read(cell: string, line: number): number | undefined {
    const value = this.usual.test(cell) ? plainValue(cell) : this.readUnusual(cell, line);
    return value === Infinity || value === -Infinity ? undefined : value;
  }

  /** Whether cells that the model does not use are worth reading, for their marks. */
  get isUndecided(): boolean {
    if (this.proofs["."] || this.proofs[","]) return false;
    const isHinted = (mark: Mark): boolean => this.hints.has(mark) && !this.doubts[OTHER[mark]];
    if (this.doubts[","]) return !isHinted(",");
    return this.doubts["."] !== undefined && this.lonePoint === "refused" && !isHinted(".");
  }

  /** `others` are cells of the file that may not have been read. */
  warnOfLonePoint(others: string[]): void {
    const doubt = this.doubts["."];
    if (this.lonePoint !== "doubted" || !doubt || this.proofs["."] || this.proofs[","]) return;
    if (this.hints.has(".") || others.some(hasDecimalPoint)) return;
    const { value, otherwise } = spellingOf(doubt.cell)!;
    this.file.warnAt(
      doubt.line,
      `${quoted(doubt.cell)} is read as ${value}, but may mean ${otherwise}`,
      `write \`decimal: "."\` if it is ${value}, or \`decimal: ","\` if it is ${otherwise}`,
    );
  }

  private readUnusual(cell: string, line: number): number | undefined {
    const hint = SCIENTIFIC.exec(cell)?.[1];
    if (hint) {
      this.hints.add(hint);
      return plainValue(cell);
    }
    if (isMissing(cell)) return NaN;
    const spelling = spellingOf(cell);
    if (!spelling?.mark) return spelling?.value;
    const { value, mark, otherwise, isGrouped = false } = spelling;
    if (this.mark) {
      if (mark === this.mark) return value;
      if (otherwise !== undefined) return otherwise;
      const reason = this.file.request.options.decimal
        ? `the model says \`decimal: "${this.mark}"\``
        : "other numbers do not";
      throw this.file.errorAt(line, `${quoted(cell)} has a decimal ${MARK_NAMES[mark]}, but ${reason}`);
    }
    const isProof = otherwise === undefined;
    (isProof ? this.proofs : this.doubts)[mark] ??= { cell, line };
    this.hasGroups ||= isGrouped;
    if (isProof || (mark === "." && this.lonePoint === "trusted" && this.usual === WHOLE))
      this.usual = PLAIN[mark];
    const rival = this.proofs[OTHER[mark]];
    if (isProof && rival)
      throw this.file.errorAt(
        line,
        `${quoted(cell)} has a decimal ${MARK_NAMES[mark]}, but ${quoted(rival.cell)} on line ${rival.line} has a decimal ${MARK_NAMES[OTHER[mark]]}`,
        "write all the numbers one way",
      );
    return value;
  }

  private markForRereading(): Mark | undefined {
    const proven = ([".", ","] as const).find((mark) => this.proofs[mark]);
    if (!proven && !this.isUndecided) return undefined;
    const mark = proven ? OTHER[proven] : this.doubts[","] ? "," : ".";
    const doubt = this.doubts[mark];
    if (!doubt) return undefined;
    if (this.hasGroups) return proven;
    const { value, otherwise } = spellingOf(doubt.cell)!;
    throw this.file.errorAt(
      doubt.line,
      `${quoted(doubt.cell)} may mean ${value} or ${otherwise}`,
      proven && `line ${this.proofs[proven]!.line} has a decimal ${MARK_NAMES[proven]}`,
      proven
        ? `write \`decimal: "${proven}"\` if it is ${otherwise}, or else correct it`
        : `write \`decimal: "${mark}"\` if it is ${value}, or \`decimal: "${OTHER[mark]}"\` if it is ${otherwise}`,
    );
  }
}
