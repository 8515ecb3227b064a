import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// Time-outs only catch hangs. Speed is measured by `npm run bench`.
const MINUTE = 60_000;

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'quick',
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.slow.test.ts'],
          setupFiles: ['test/support/seed.ts'],
          // The default leaves a core idle, and most of these tests spend their time waiting on other processes.
          maxWorkers: Math.min(availableParallelism(), 8),
          testTimeout: 3 * MINUTE,
          hookTimeout: 3 * MINUTE,
        },
      },
      {
        test: {
          name: 'slow',
          include: ['test/**/*.slow.test.ts'],
          setupFiles: ['test/support/seed.ts'],
          testTimeout: 20 * MINUTE,
          hookTimeout: 40 * MINUTE,
          fileParallelism: false,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
