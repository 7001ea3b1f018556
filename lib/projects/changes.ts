import { db, type Transaction } from '@/lib/platform/database'
import { notFound } from '@/lib/platform/errors'
import type { Project } from '@/lib/platform/generated/client'
import { announce, heard } from '@/lib/platform/notify'

export const PROJECT_CHANGED = 'project'

/**
 * The transaction for any change that the gate must see. Changes to one project run one at a time,
 * so `work` can check for clashes, and every replica hears of the commit.
 */
export async function changeProject<T>(
  id: string,
  work: (tx: Transaction, project: Project) => Promise<T>,
  timeout?: number,
): Promise<T> {
  const changed = async (tx: Transaction): Promise<T> => {
    await tx.$executeRaw`UPDATE projects SET revision = revision + 1 WHERE id = ${id}`
    const project = await tx.project.findUnique({ where: { id } })
    if (!project) throw notFound('project')
    const result = await work(tx, project)
    await announce(tx, PROJECT_CHANGED, project.slug)
    return result
  }
  const result = await db().$transaction(changed, { timeout })
  await heard()
  return result
}
