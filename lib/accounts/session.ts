import { cookies } from 'next/headers'
import { cache } from 'react'
import type { Seller } from './actor'
import { loginIdIn } from './cookie'
import { sellerOf } from './logins'

/** The signed-in seller, for pages. */
export const currentUser: () => Promise<Seller | null> = cache(async () => sellerOf(await loginIdIn(await cookies())))
