// `npm run bench`. Exits with 1 if a case fails or misses its target.
import { Command, Option } from "commander";
import { CASES } from "./cases.js";
import { PAGE, tableOf, writeToPage, type Result } from "./results.js";

const command = new Command("npm run bench --")
  .argument("[names...]", `cases, or the starts of their names: ${Object.keys(CASES).join(", ")}`)
  .addOption(new Option("--backend <name>", "only the cases of one back end").choices(["gpu", "native"]))
  .option("--rounds <count>", "the runs of which the best counts", Number, 5)
  .option("--write", `put the rows of these cases in ${PAGE}`)
  .parse();
const { backend, rounds, write } = command.opts<{ backend?: string; rounds: number; write?: boolean }>();

const all = Object.keys(CASES);
const unknown = command.args.find((start) => !all.some((name) => name.startsWith(start)));
if (unknown) command.error(`error: there is no case \`${unknown}\`; the cases are ${all.join(", ")}`);
if (!Number.isInteger(rounds) || rounds < 1) command.error("error: --rounds takes a whole number from 1");
const chosen = all
  .filter((name) => !backend || (backend === "gpu" ? name.startsWith("gpu-") : !/^(gpu|radeon)-/.test(name)))
  .filter((name) => !command.args.length || command.args.some((start) => name.startsWith(start)));

const results: Result[] = [];
const failed: string[] = [];
for (const name of chosen) {
  console.error(`measuring ${name}`);
  try {
    results.push(...(await CASES[name](rounds)).map((row) => ({ name, ...row })));
  } catch (error) {
    failed.push(name);
    console.error(`error: ${(error as Error).message}`);
  }
}

console.log(`\n${await tableOf(results)}`);
if (failed.length) console.error(`failed: ${failed.join(", ")}${write ? `; ${PAGE} is unchanged` : ""}`);
else if (write) await writeToPage(all, results, rounds);
process.exitCode = failed.length || results.some((row) => !row.met) ? 1 : 0;
