const STATUS = {
  BAD_REQUEST: 400,
  VALIDATION_ERROR: 400,
  UNAUTHORIZED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  CONFLICT: 409,
  PAYLOAD_TOO_LARGE: 413,
  RATE_LIMITED: 429,
  INTERNAL_ERROR: 500,
  SERVICE_UNAVAILABLE: 503,

  PAYMENT_UNREADABLE: 400,
  PAYER_BLOCKED: 403,
  PAYMENT_IN_FLIGHT: 409,
  FACILITATOR_UNAVAILABLE: 502,
  UPSTREAM_UNAVAILABLE: 502,
  NETWORK_NOT_CONFIGURED: 503,
  PAYMENT_PENDING: 503,
  UPSTREAM_TIMEOUT: 504,
} as const

export type ErrorCode = keyof typeof STATUS
export const ERROR_CODES = Object.keys(STATUS) as ErrorCode[]

export interface ErrorDetails {
  field?: string
  suggestedAction?: string
  retryable?: boolean
  headers?: Record<string, string>
}

export interface ErrorBody {
  error: {
    code: ErrorCode
    message: string
    status: number
    retryable: boolean
    requestId: string
    field?: string
    suggestedAction?: string
  }
}

const BRAND = Symbol.for('farebox.AppError')

/** A failure that the caller is told about in so many words. Anything else thrown is a fault of ours. */
export class AppError extends Error {
  readonly [BRAND] = true
  readonly status: number

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message)
    this.status = STATUS[code]
  }

  body(requestId: string): ErrorBody {
    const { code, message, status } = this
    const { field, suggestedAction, retryable = status === 429 || status >= 500 } = this.details
    return { error: { code, message, status, retryable, requestId, field, suggestedAction } }
  }
}

/** Use this over `instanceof`: the error may come from another bundle's copy of the class. */
export function isAppError(error: unknown): error is AppError {
  return typeof error === 'object' && error !== null && BRAND in error
}

export function invalid(field: string, message: string): AppError {
  return new AppError('VALIDATION_ERROR', message, { field })
}

export function notFound(what: string): AppError {
  return new AppError('NOT_FOUND', `No such ${what}.`)
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  // A refused connection to a name with several addresses has an empty message.
  return error.message || codeOf(error) || error.name
}

/** The `code` of a Node, undici, pg or Prisma error. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code
  return typeof code === 'string' ? code : undefined
}
