import { parseArgs } from 'node:util'
import { SetupError } from '@/lib/platform/config'
import { codeOf, messageOf } from '@/lib/platform/errors'
import { loadEnvFile } from './env-file'

const HELP = `Usage: farebox <command>

  start [--dev]   Run the dashboard, the gateway and the worker

Settings come from the environment or from .env. See docs/settings.md.`

/** In a checkout, builds the dashboard if its sources have changed. */
export type PrepareWeb = (() => Promise<void>) | undefined

async function dispatch([command, ...args]: string[], prepareWeb: PrepareWeb): Promise<void> {
  if (!command || command === 'help' || [command, ...args].includes('--help')) return console.log(HELP)
  loadEnvFile('.env')
  if (command !== 'start') throw new SetupError(`There is no command "${command}". See farebox --help.`)
  const { values } = parseArgs({ args, options: { dev: { type: 'boolean', default: false } } })
  const { start } = await import('./start')
  await start(values.dev, prepareWeb)
}

export async function main(argv: string[], prepareWeb: PrepareWeb): Promise<never> {
  try {
    await dispatch(argv, prepareWeb)
    process.exit(0)
  } catch (error) {
    const expected = error instanceof SetupError || codeOf(error)?.startsWith('ERR_PARSE_ARGS')
    console.error(expected ? messageOf(error) : error)
    process.exit(1)
  }
}
