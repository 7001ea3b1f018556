import { AppError } from '@/lib/platform/errors'
import { VERBS } from './generated/verbs'

const ROUTES = Object.entries(VERBS).map(([path, verbs]) => ({
  pattern: new RegExp(`^${path.replaceAll('.', '\\.').replace(/\{\w+\}/g, '[^/]+')}$`),
  allowed: [...verbs, ...(verbs.includes('GET') ? ['HEAD'] : []), 'OPTIONS'],
}))

function isDecodable(path: string): boolean {
  try {
    decodeURIComponent(path)
    return true
  } catch {
    return false
  }
}

/** The error for an API request that Next would refuse before any route runs, and not in the API's shape. */
export function misdirected(method: string, target: string): AppError | undefined {
  if (!target.startsWith('/api/')) return undefined
  const [path = ''] = target.split('?', 1)
  if (!isDecodable(path)) return new AppError('BAD_REQUEST', 'The path is not valid percent-encoded UTF-8.')
  const allowed = ROUTES.find(({ pattern }) => pattern.test(path))?.allowed
  if (!allowed || allowed.includes(method)) return undefined
  const allow = allowed.join(', ')
  return new AppError('METHOD_NOT_ALLOWED', `This route takes ${allow}.`, { headers: { allow } })
}
