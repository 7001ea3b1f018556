type Failure = { message: string; status: number; field?: string; suggestedAction?: string }
type Method = 'GET' | 'POST' | 'PATCH' | 'DELETE'

/** A refusal by the API. `field` names the input at fault, dotted where it is nested. Status 0 means no reply. */
export class ApiError extends Error {
  readonly status: number
  readonly field?: string
  readonly suggestedAction?: string

  constructor({ message, status, field, suggestedAction }: Failure) {
    super(message)
    this.status = status
    this.field = field
    this.suggestedAction = suggestedAction
  }
}

/** Calls the management API and returns the whole reply, for lists that carry `pagination`. */
export async function request<T>(method: Method, path: string, body?: unknown): Promise<T> {
  const init = body === undefined ? {} : { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } }
  const response = await fetch(`/api${path}`, { method, ...init }).catch(() => {
    throw new ApiError({ status: 0, message: 'Farebox did not answer. Check that it is running, then try again.' })
  })
  const reply = await response.json().catch(() => ({}))
  if (response.ok) return reply
  throw new ApiError({ message: `Farebox answered ${response.status}.`, ...reply.error, status: response.status })
}

/** Calls the management API and returns its `data`. */
export async function api<T>(method: Method, path: string, body?: unknown): Promise<T> {
  return (await request<{ data: T }>(method, path, body)).data
}
