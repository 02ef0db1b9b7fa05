import js from "@eslint/js";
import tseslint from "typescript-eslint";

const forbidImports = (files, group, message) => ({
  files,
  rules: { "no-restricted-imports": ["error", { patterns: [{ group, message }] }] },
});

const STAGES = ["equations", "stencils", "schedule", "kernels"];

const isolateStage = (folder) => ({
  files: [`src/compiler/${folder}/**`],
  rules: {
    "no-restricted-syntax": [
      "error",
      ...[...STAGES, "emit"]
        .filter((other) => other !== folder)
        .map((other) => ({
          selector: `ImportDeclaration[source.value=/\\.\\.\\x2f${other}\\x2f(?!form\\.js)/]`,
          message: "A stage knows another only by its form. What two stages share is in `ir` or `analysis`.",
        })),
    ],
  },
});

export default tseslint.config(
  { ignores: ["**/dist", "out", "test/release/*/"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: { process: "readonly", console: "readonly", URL: "readonly" } } },
  {
    files: ["**/*.cjs"],
    languageOptions: { sourceType: "commonjs", globals: { __dirname: "readonly" } },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  {
    files: ["src/**", "grammar/**"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
  forbidImports(
    ["src/compiler/**", "grammar/**"],
    ["node:*", "**/cli/**", "**/runtime/**"],
    "The compiler is text in, files and diagnostics out. What it shares with the runtime is in src/contract.",
  ),
  ...["ir", "analysis", "mesh", ...STAGES].map(isolateStage),
  {
    // Grids are declared in `check/grids`, and `halos` fills those of patches.
    files: ["src/**"],
    ignores: ["src/compiler/{mesh,equations/check/grids,stencils/halos}/**", "src/runtime/**"],
    rules: {
      "@typescript-eslint/no-restricted-imports": [
        "error",
        {
          patterns: [
            {
              regex: "(?<!runtime)/mesh/[^/]+/",
              message: "A kind of grid stays in its folder. Ask the grid's topology, geometry or spacing.",
            },
          ],
        },
      ],
    },
  },
  forbidImports(["src/contract/**"], ["node:*", "../**"], "The contract imports no other part of geoc."),
  forbidImports(
    ["src/editor/**", "src/format/**"],
    ["node:fs", "**/cli/**"],
    "The formatter and the language server get their files from the command line's layer.",
  ),
  forbidImports(
    ["src/runtime/**"],
    ["**/compiler/**", "**/cli/**", "**/grammar/**"],
    "The runtime imports nothing from the compiler.",
  ),
  forbidImports(["test/**"], ["../mpi/**"], "`npm test` runs without MPI: put this test in test/mpi."),
);
