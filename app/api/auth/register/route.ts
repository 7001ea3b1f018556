import { Account, Registration } from '@/lib/accounts/schemas'
import { register } from '@/lib/accounts/service'
import { publicRoute } from '@/lib/api/route'

export const POST = publicRoute(
  { summary: 'Create a seller', body: Registration, response: Account, status: 201 },
  ({ body, clientIp }) => register(body, clientIp),
)
