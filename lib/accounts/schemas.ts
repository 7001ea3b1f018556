import { z } from 'zod'
import { Timestamp, text } from '@/lib/platform/fields'

export const Email = text(254)
  .toLowerCase()
  .pipe(z.email({ pattern: z.regexes.unicodeEmail, error: 'This is not an email address.' }))
export const Password = z
  .string('This is required.')
  .min(8, 'Use at least 8 characters.')
  .max(256, 'Use at most 256 characters.')

export const Registration = z.object({ email: Email, password: Password, name: text(100).optional() })
export type Registration = z.infer<typeof Registration>

export const Account = z.object({
  id: z.string(),
  email: z.string().nullable(),
  name: z.string().nullable(),
  createdAt: Timestamp,
})
export type Account = z.infer<typeof Account>
