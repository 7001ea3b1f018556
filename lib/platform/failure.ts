import { isDatabaseOutage } from './database'
import { AppError, isAppError } from './errors'
import { log } from './log'

/** What to tell the caller about anything thrown. Faults of our own go to the log, and only there. */
export function asAppError(error: unknown, requestId: string): AppError {
  if (isAppError(error)) return error
  log().error({ err: error, requestId }, 'request failed')
  if (isDatabaseOutage(error)) {
    return new AppError('SERVICE_UNAVAILABLE', 'The database is not available.', { headers: { 'retry-after': '2' } })
  }
  return new AppError('INTERNAL_ERROR', 'Something went wrong on our side. The log has it under this request id.')
}
