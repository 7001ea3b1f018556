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

export const Profile = Account.extend({
  hasPassword: z.boolean(),
  identities: z.array(z.object({ provider: z.string(), label: z.string() })),
})
export type Profile = z.infer<typeof Profile>

export const ProfileUpdate = z.object({ name: text(100, 0).nullable() })

export const PasswordChange = z.object({
  currentPassword: z.string('This is required.').min(1, 'This is required.').max(256, 'Use at most 256 characters.'),
  newPassword: Password,
})
export type PasswordChange = z.infer<typeof PasswordChange>
export const PasswordChanged = z.object({ loginsEnded: z.int() })
export type PasswordChanged = z.infer<typeof PasswordChanged>

export const ResetRequest = z.object({ email: Email })
export const ResetRequested = z.object({ accepted: z.literal(true) })
export const Reset = z.object({ token: z.string('This is required.').max(256), password: Password })
export type Reset = z.infer<typeof Reset>

export const WalletNonce = z.object({ nonce: z.string(), issuedAt: Timestamp, expiresAt: Timestamp })
export type WalletNonce = z.infer<typeof WalletNonce>
