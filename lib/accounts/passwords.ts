import { hash, verify } from '@node-rs/argon2'
import { randomHex } from '@/lib/platform/ids'

// OWASP's first choice for Argon2id, which is the library's default variant.
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 }

let decoy: Promise<string> | undefined

export function hashPassword(password: string): Promise<string> {
  // Keyboards differ in how they compose the same letter.
  return hash(password.normalize('NFKC'), COST)
}

/** Takes as long without a hash, so that the time does not tell which accounts exist. */
export async function passwordMatches(stored: string | null | undefined, password: string): Promise<boolean> {
  decoy ??= hashPassword(randomHex(16))
  return verify(stored ?? (await decoy), password.normalize('NFKC'))
}
