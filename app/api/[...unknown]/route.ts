import { failure } from '@/lib/api/route'
import { notFound } from '@/lib/platform/errors'

function unknown(request: Request): Response {
  return failure(request, notFound('route'))
}

export { unknown as GET, unknown as POST, unknown as PUT, unknown as PATCH, unknown as DELETE }
