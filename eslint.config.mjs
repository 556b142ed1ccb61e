import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import architecture from './scripts/lint/architecture.mjs';

export default defineConfig(
  { ignores: ['dist', 'docs/api', '.venv', 'bench/.work', '**/*.wasm.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      // These are loaded on first use, and so not by workers or by programs that do without them.
      '@typescript-eslint/no-require-imports': [
        'error',
        {
          allow: [
            '^(#assets/.*|acorn|commander|eslint-scope|ml-matrix|@stdlib/.*|@orama/.*|papaparse|pbf)$',
          ],
        },
      ],
    },
  },
  {
    files: ['{src,examples,bench,scripts}/**/*.{ts,mts}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['test/**/*.{cjs,mjs}'],
    rules: { 'no-undef': 'off', '@typescript-eslint/no-require-imports': 'off' },
  },
  // AssemblyScript has 64-bit integers.
  { files: ['**/*.as.ts'], rules: { 'no-loss-of-precision': 'off' } },
  {
    files: ['src/**/*.ts'],
    plugins: { splash: { rules: { architecture } } },
    rules: { 'splash/architecture': 'error' },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/{platform,cli,spark}/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        'Buffer',
        'process',
        'SharedArrayBuffer',
        '__dirname',
        '__filename',
      ],
    },
  },
);
