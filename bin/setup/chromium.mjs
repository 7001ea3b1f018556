import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { run, runTool, step } from './shell.mjs'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']

/**
 * @param {string} name
 * @returns {string | undefined}
 */
function onPath(name) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync)
}

/** @returns {Promise<string | undefined>} */
async function find() {
  const { chromium } = await import('@playwright/test')
  return [...NAMES.map(onPath), chromium.executablePath()].find((path) => path && existsSync(path))
}

/** @returns {Promise<number>} */
async function installOne() {
  if (process.getuid?.() !== 0 || !onPath('apt-get')) return runTool('@playwright/test/cli.js', ['install', 'chromium'])
  const options = { env: { DEBIAN_FRONTEND: 'noninteractive' }, quiet: true }
  await run('apt-get', ['update'], options)
  return run('apt-get', ['install', '-y', '--no-install-recommends', 'chromium'], options)
}

/**
 * The browser for the tests: `CHROMIUM_PATH`, one on PATH, Playwright's own, or else a new install.
 * @returns {Promise<string>}
 */
export async function ensureChromium() {
  const set = process.env.CHROMIUM_PATH
  if (!set && !(await find())) await step('Installing Chromium (or set CHROMIUM_PATH)', installOne)
  const path = set || (await find())
  if (path && existsSync(path)) return path
  console.error(`There is no Chromium${set ? ` at ${set}` : ''}. Install one, and set CHROMIUM_PATH to it.`)
  return process.exit(1)
}
