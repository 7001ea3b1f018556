import type { ApiKey, User } from '@/lib/platform/generated/client'

export type Seller = Pick<User, 'id' | 'email' | 'name'> & { loginId: string }

/** Who makes a request: a signed-in seller, or a program with an API key. */
export type Actor = { type: 'user'; user: Seller } | { type: 'key'; key: ApiKey }
