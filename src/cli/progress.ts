// Shows how far a run has come. The run never yields to timers, so all pacing happens in `update`.

import { formatNumber } from "../contract/format.js";
import type { Progress } from "../runtime/frames/observer.js";

export interface ProgressStream {
  write(text: string): unknown;
  isTTY?: boolean;
  columns?: number;
}

const REDRAW_MS = 100;
const FIRST_LOG_LINE_MS = 2000;
const LOG_LINE_MS = 5000;
/** The first steps include warm-up, so an earlier estimate would be wild. */
const FIRST_ESTIMATE_MS = 1000;
const WIDEST_BAR = 24;
const NARROWEST_BAR = 8;
const ERASE_TO_END = "\x1b[K";

export class ProgressBar {
  private startedAt = 0;
  private nextShowAt = 0;
  private loopStart = { at: 0, fraction: 0 };
  private lastFraction: number | undefined;
  /** The line that is on the terminal now. */
  private drawn = "";

  /** `now` is a clock in milliseconds. */
  constructor(
    private readonly stream: ProgressStream,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.restart();
  }

  /** Counts the time from now. */
  restart(): void {
    this.startedAt = this.now();
    this.nextShowAt = this.startedAt + (this.stream.isTTY ? 0 : FIRST_LOG_LINE_MS);
  }

  update(progress: Progress): void {
    const now = this.now();
    const fraction = knownFraction(progress);
    if (fraction !== undefined) {
      const isNewLoop = this.lastFraction === undefined || fraction < this.lastFraction;
      if (isNewLoop) this.loopStart = { at: now, fraction };
      this.lastFraction = fraction;
    }
    if (now < this.nextShowAt) return;

    const text = this.describe(progress, fraction, now);
    if (this.stream.isTTY) {
      // Writing in the last column makes some terminals wrap.
      this.drawn = fitLine(text, fraction, (this.stream.columns || 80) - 1);
      this.stream.write(`\r${this.drawn}${ERASE_TO_END}`);
    } else {
      this.stream.write(`${text}\n`);
    }
    this.nextShowAt = now + (this.stream.isTTY ? REDRAW_MS : LOG_LINE_MS);
  }

  /** Prints a line above the bar. */
  print(line: string): void {
    this.stream.write(this.drawn ? `\r${ERASE_TO_END}${line}\n${this.drawn}` : `${line}\n`);
  }

  /** Takes the bar off the terminal. A later update brings it back. */
  finish(): void {
    if (this.drawn) this.stream.write(`\r${ERASE_TO_END}`);
    this.drawn = "";
  }

  private describe(
    { step, time, timeUnit, status }: Progress,
    fraction: number | undefined,
    now: number,
  ): string {
    const hasClock = time !== 0 || timeUnit.label !== "";
    return [
      fraction !== undefined && `${Math.floor(100 * fraction + 1e-9)}%`.padStart(4),
      `step ${step}`,
      hasClock &&
        `t = ${formatNumber(Number((time / timeUnit.factor).toPrecision(4)))} ${timeUnit.label}`.trimEnd(),
      this.timing(fraction, now),
      status?.replace(/\p{Cc}+/gu, " "),
    ]
      .filter(Boolean)
      .join("  ");
  }

  private timing(fraction: number | undefined, now: number): string {
    const spent = now - this.loopStart.at;
    if (fraction === undefined || fraction <= this.loopStart.fraction || spent < FIRST_ESTIMATE_MS) {
      return `${formatDuration(now - this.startedAt)} elapsed`;
    }
    return `${formatDuration((spent * (1 - fraction)) / (fraction - this.loopStart.fraction))} left`;
  }
}

function knownFraction({ fraction }: Progress): number | undefined {
  return fraction === undefined || Number.isNaN(fraction) ? undefined : Math.min(1, Math.max(0, fraction));
}

/** The bar's width follows the terminal's alone, so that it holds still while the text changes. */
function fitLine(text: string, fraction: number | undefined, width: number): string {
  const barWidth = Math.min(WIDEST_BAR, Math.floor((width - 40) / 3));
  let line = text;
  if (fraction !== undefined && barWidth >= NARROWEST_BAR) {
    const filled = Math.floor(fraction * barWidth);
    line = `${"█".repeat(filled)}${"░".repeat(barWidth - filled)} ${text}`;
  }
  const characters = [...line];
  return characters.length <= width ? line : `${characters.slice(0, Math.max(0, width - 1)).join("")}…`;
}

function formatDuration(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  const twoDigits = (count: number): string => String(count).padStart(2, "0");
  if (minutes === 0) return `${seconds}s`;
  if (hours === 0) return `${minutes}m ${twoDigits(seconds % 60)}s`;
  if (hours < 48) return `${hours}h ${twoDigits(minutes % 60)}m`;
  return `${formatNumber(Math.round(hours / 24))} days`;
}
