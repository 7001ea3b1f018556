import { expect } from '@playwright/test'
import { runFarebox } from '../../test/support/launch'

/** Adds a small demo project to a seller's account, and returns its id. */
export async function addDemo({ email }: { email: string }, { payments = 600, wallets = 40, days = 70 } = {}) {
  const size = Object.entries({ payments, wallets, days }).flatMap(([name, value]) => [`--${name}`, `${value}`])
  const demo = runFarebox(['demo', '--email', email, ...size, '--json'], { DATA_DIR: process.env.FAREBOX_DATA_DIR })
  expect(await demo.exited, demo.output()).toBe(0)
  const projectId = /"projectId":"(\w+)"/.exec(demo.output())?.[1]
  if (!projectId) throw new Error(`The demo named no project: ${demo.output()}`)
  return projectId
}
