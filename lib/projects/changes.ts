import { db, type Transaction } from '@/lib/platform/database'
import { notFound } from '@/lib/platform/errors'
import type { Project } from '@/lib/platform/generated/client'
import { announce } from '@/lib/platform/notify'

export const PROJECT_CHANGED = 'project'

/**
 * The transaction for any change that the gate must see. Changes to one project run one at a time,
 * so `work` can check for clashes, and every replica hears of the commit.
 */
export function changeProject<T>(id: string, work: (tx: Transaction, project: Project) => Promise<T>): Promise<T> {
  return db().$transaction(async (tx) => {
    await tx.$executeRaw`UPDATE projects SET revision = revision + 1 WHERE id = ${id}`
    const project = await tx.project.findUnique({ where: { id } })
    if (!project) throw notFound('project')
    const result = await work(tx, project)
    await announce(tx, PROJECT_CHANGED, project.slug)
    return result
  })
}
