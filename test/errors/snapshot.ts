// Holds the messages for a table of mistakes in one text file, where they can be read as a user sees them.
import { expect, test } from "vitest";
import { compileText } from "../support/model.js";

export const GRID = "grid { x: 0 .. 1 [km], y: 0 .. 1 [km], cells: 8 }\n";
export const FIELDS = `use time\n${GRID}field T = 300 [K]\nfield V: vector [m/s]\nparam kappa = 1e-6 [m^2/s]\n`;
export const stepping = (body: string): string => `${FIELDS}evolve to 1 [kyr] by 1 [yr] {\n  ${body}\n}\n`;

/** Or any edit of a module would change the wording. */
const withoutLibraryLines = (messages: string): string =>
  messages.replace(
    /(┌─ stdlib\/\w+\.geo):\d+:\d+\n( *\d+)│/g,
    (_, file, line) => `${file}\n${" ".repeat(line.length)}│`,
  );

export function snapshotMistakes(topic: string, mistakes: Record<string, string>): void {
  const compiled = new Map<string, ReturnType<typeof compileText>>();
  const compileOnce = (text: string): ReturnType<typeof compileText> =>
    compiled.get(text) ?? compiled.set(text, compileText(text)).get(text)!;

  test.each(Object.entries(mistakes))("%s: refused, with an excerpt of the model and a hint", (_, text) => {
    const { program, messages } = compileOnce(text);
    expect(program).toBeUndefined();
    for (const message of messages.split("\n\n")) {
      expect(message).toMatch(/^(error|warning): .*\n +┌─ model\.geo:\d+:\d+\n/);
      expect(message).toMatch(/\n +=/);
    }
  });

  test("the wording", async () => {
    const sections = Object.entries(mistakes).map(
      ([name, text]) => `## ${name}\n${withoutLibraryLines(compileOnce(text).messages)}\n`,
    );
    await expect(sections.join("\n")).toMatchFileSnapshot(`./messages/${topic}.txt`);
  });
}
