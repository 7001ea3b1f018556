import { defineConfig } from 'vitest/config'

const shared = { extends: true } as const

export default defineConfig({
  resolve: { alias: { '@': import.meta.dirname } },
  test: {
    testTimeout: 60_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    expect: { poll: { timeout: 30_000, interval: 50 } },
    projects: [
      { ...shared, test: { name: 'unit', include: ['{lib,bin,components,sdk}/**/*.test.ts'] } },
      {
        ...shared,
        test: { name: 'integration', include: ['test/**/*.test.ts'], globalSetup: 'test/support/services.ts' },
      },
    ],
  },
})
