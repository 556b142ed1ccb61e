import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (file: string): string => fileURLToPath(new URL(`src/${file}`, import.meta.url));

export default defineConfig({
  // Tests run the source. Its workers, and the programs that tests start, run the build.
  resolve: {
    alias: { 'splash-ml/spark': source('spark/index.ts'), 'splash-ml': source('index.ts') },
  },
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/spark/*.spark.test.ts', '**/node_modules/**'],
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
    maxWorkers: 2,
  },
});
