import pino, { type Logger } from 'pino'
import { singleton } from './singleton'

interface LoggedError {
  type: string
  message: string
  code?: unknown
  stack?: string
}

// Errors from pg, viem and undici carry queries, URLs and bodies in other fields, which may hold secrets.
function serializeError(error: unknown): LoggedError {
  if (!(error instanceof Error)) return { type: typeof error, message: String(error) }
  const { shortMessage, code } = error as { shortMessage?: string; code?: unknown }
  const frames = error.stack?.split('\n').filter((line) => line.startsWith('    at '))
  return { type: error.name, message: shortMessage ?? error.message, code, stack: frames?.join('\n') }
}

/** JSON lines on standard output. */
export const log: () => Logger = singleton('log', () =>
  pino({
    level: process.env.LOG_LEVEL || 'info',
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
    serializers: { err: serializeError },
  }),
)
