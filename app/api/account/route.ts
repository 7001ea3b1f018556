import { Profile, ProfileUpdate } from '@/lib/accounts/schemas'
import { profileOf, rename } from '@/lib/accounts/service'
import { sessionRoute } from '@/lib/api/route'

export const GET = sessionRoute({ summary: 'Get your account', response: Profile }, ({ user }) => profileOf(user.id))

export const PATCH = sessionRoute(
  { summary: 'Change your name', body: ProfileUpdate, response: Profile },
  ({ user, body }) => rename(user.id, body.name),
)
