import { changePassword } from '@/lib/accounts/password-change'
import { PasswordChange, PasswordChanged } from '@/lib/accounts/schemas'
import { sessionRoute } from '@/lib/api/route'

export const POST = sessionRoute(
  { summary: 'Change your password and end your other logins', body: PasswordChange, response: PasswordChanged },
  ({ user, body }) => changePassword(user, body),
)
