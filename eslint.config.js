import js from "@eslint/js";
import tseslint from "typescript-eslint";

import { importDirection } from "./scripts/import-direction.js";

export default tseslint.config(
  { ignores: ["dist/", ".venv/", "library/", "**/.harness/"] },
  js.configs.recommended,
  {
    files: ["**/*.js"],
    languageOptions: {
      globals: {
        process: "readonly",
        console: "readonly",
        URL: "readonly",
        AbortController: "readonly",
      },
    },
  },
  {
    files: ["**/*.ts"],
    extends: [tseslint.configs.recommended],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
      "@typescript-eslint/await-thenable": "error",
      "max-lines": ["error", 400],
    },
  },
  {
    files: ["harness/**/*.ts"],
    plugins: { layers: { rules: { "import-direction": importDirection } } },
    rules: {
      "layers/import-direction": "error",
      "@typescript-eslint/explicit-module-boundary-types": "error",
    },
  },
);
