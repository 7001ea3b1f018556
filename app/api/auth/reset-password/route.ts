import { resetPassword } from '@/lib/accounts/password-reset'
import { PasswordChanged, Reset } from '@/lib/accounts/schemas'
import { publicRoute } from '@/lib/api/route'

export const POST = publicRoute(
  { summary: 'Set a password with an emailed token', body: Reset, response: PasswordChanged },
  ({ body, clientIp }) => resetPassword(body, clientIp),
)
