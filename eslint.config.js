import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "test/compatibility/releases"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["src/**/*.ts", "runtime/**/*.ts", "editors/**/*.ts"],
    extends: [ts.configs.strict],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    // The compiler and the runtimes also run in a browser.
    files: ["src/**/*.ts", "runtime/**/*.ts"],
    ignores: [
      "src/cli/**",
      "src/node/**",
      "src/lsp/**",
      "src/api/node/**",
      "src/data/bytes.ts",
      "runtime/node/**",
    ],
    rules: { "no-restricted-imports": ["error", { patterns: ["node:*"] }] },
  },
);
