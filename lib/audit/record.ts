import type { Actor } from '@/lib/accounts/actor'
import type { Transaction } from '@/lib/platform/database'
import type { Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'

export interface Change {
  projectId: string
  /** `<thing>.<what happened>`, such as `key.rotated`. */
  action: string
  targetId: string
  /** Never a secret. A changed value is `{ from, to }`. */
  details?: Prisma.InputJsonObject
}

/** Call this in the transaction that makes the change, so that neither exists without the other. */
export async function audit(tx: Transaction, actor: Actor, { details = {}, ...change }: Change): Promise<void> {
  const who =
    actor.type === 'key'
      ? { actorId: actor.key.id, actorName: actor.key.name }
      : { actorId: actor.user.id, actorName: actor.user.email ?? actor.user.name ?? actor.user.id }
  await tx.auditEntry.create({ data: { ...change, ...who, id: newId('aud'), actorType: actor.type, details } })
}
