import { asAppError } from '@/lib/platform/failure'
import type { GateReply, ReplyHeaders } from './request'

export function jsonReply(status: number, body: unknown, headers?: ReplyHeaders): GateReply {
  return {
    status,
    headers: { 'content-type': 'application/json', 'cache-control': 'no-store', ...headers },
    body: JSON.stringify(body),
  }
}

export function errorReply(thrown: unknown, requestId: string): GateReply {
  const error = asAppError(thrown, requestId)
  return jsonReply(error.status, error.body(requestId), error.details.headers)
}
