import { requestReset } from '@/lib/accounts/password-reset'
import { ResetRequest, ResetRequested } from '@/lib/accounts/schemas'
import { publicRoute } from '@/lib/api/route'

export const POST = publicRoute(
  { summary: 'Email a link that resets a password', body: ResetRequest, response: ResetRequested, status: 202 },
  ({ body, clientIp }) => requestReset(body.email, clientIp),
)
