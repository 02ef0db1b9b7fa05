import { describe, expect, it } from "vitest";
import { ProgressBar } from "../../src/cli/progress.js";
import type { Progress } from "../../src/runtime/frames/observer.js";
import { KYR, PURE } from "./fixtures.js";

function setUp(terminal: { isTTY?: boolean; columns?: number }) {
  const writes: string[] = [];
  let clock = 0;
  const bar = new ProgressBar({ ...terminal, write: (text) => writes.push(text) }, () => clock);
  const updateAt = (milliseconds: number, fraction: number | undefined, rest: Partial<Progress> = {}) => {
    clock = milliseconds;
    bar.update({ step: 7, time: 12.5 * KYR.factor, timeUnit: KYR, status: undefined, fraction, ...rest });
  };
  return { bar, writes, updateAt };
}

describe("on a terminal", () => {
  it("redraws one line, ten times a second", () => {
    const { writes, updateAt } = setUp({ isTTY: true, columns: 80 });
    for (let ms = 0; ms <= 2000; ms++) updateAt(ms, ms / 8000);
    expect(writes).toHaveLength(21);
    expect(writes.at(-1)).toBe("\r███░░░░░░░░░░  25%  step 7  t = 12.5 kyr  6s left\x1b[K");
  });

  it.each([10, 40, 80])("stays within %d columns", (columns) => {
    const { writes, updateAt } = setUp({ isTTY: true, columns });
    updateAt(0, 0.5, { status: "residual\n".repeat(20) });
    expect(writes[0].slice(1, -3)).toMatch(new RegExp(`^.{${columns - 2}}…$`));
  });

  it("prints above the bar, and erases it once at the end", () => {
    const { bar, writes, updateAt } = setUp({ isTTY: true });
    updateAt(0, undefined, { time: 0, timeUnit: PURE });
    bar.print("hello");
    bar.finish();
    bar.finish();
    bar.print("done");
    expect(writes.slice(1)).toEqual(["\r\x1b[Khello\nstep 7  0s elapsed", "\r\x1b[K", "done\n"]);
  });
});

describe("in a log", () => {
  it("prints a plain line after two seconds, then every five", () => {
    const { bar, writes, updateAt } = setUp({});
    for (let ms = 0; ms <= 8000; ms += 10) updateAt(ms, ms / 100_000, { status: "residual 1e-3" });
    bar.finish();
    expect(writes).toEqual([
      "  2%  step 7  t = 12.5 kyr  1m 38s left  residual 1e-3\n",
      "  7%  step 7  t = 12.5 kyr  1m 33s left  residual 1e-3\n",
    ]);
  });

  it("estimates each loop from its own pace", () => {
    const { writes, updateAt } = setUp({});
    updateAt(0, 0);
    updateAt(1000, 1);
    updateAt(1500, 0);
    updateAt(11_500, 0.001);
    expect(writes).toEqual(["  0%  step 7  t = 12.5 kyr  2h 46m left\n"]);
  });
});
