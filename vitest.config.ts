import { defineConfig } from 'vitest/config';

/** The files of these tiers share one cluster, so they take turns. */
const onCluster = {
  setupFiles: ['test/lab/setup/each-file.ts'],
  fileParallelism: false,
  testTimeout: 180_000,
  hookTimeout: 240_000,
  expect: { poll: { timeout: 45_000, interval: 100 } },
};

export default defineConfig({
  test: {
    globalSetup: ['test/lab/setup/build.ts'],
    teardownTimeout: 120_000,
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/unit/**/*.test.ts'],
          testTimeout: 60_000,
          hookTimeout: 60_000,
          expect: { poll: { timeout: 30_000 } },
        },
      },
      {
        test: {
          ...onCluster,
          name: 'cluster',
          include: ['test/cluster/**/*.test.ts'],
          globalSetup: ['test/lab/setup/cluster.ts'],
          sequence: { groupOrder: 1 },
        },
      },
      {
        test: {
          ...onCluster,
          name: 'site',
          // The cluster tier's main stories over SSH, and its table of fields, run against the newer release too.
          include: [
            'test/site/**/*.test.ts',
            'test/cluster/ssh/experiment.test.ts',
            'test/cluster/control-fields.test.ts',
          ],
          globalSetup: ['test/lab/setup/site.ts'],
          sequence: { groupOrder: 4 },
        },
      },
      {
        test: {
          ...onCluster,
          name: 'windows',
          include: ['test/windows/**/*.test.ts'],
          globalSetup: ['test/lab/setup/windows.ts', 'test/lab/setup/cluster.ts'],
          sequence: { groupOrder: 3 },
        },
      },
      {
        test: {
          ...onCluster,
          name: 'editor',
          include: ['test/editor/**/*.test.ts'],
          globalSetup: ['test/lab/setup/editor.ts', 'test/lab/setup/cluster.ts'],
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
