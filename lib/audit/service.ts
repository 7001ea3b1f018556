import { db } from '@/lib/platform/database'
import type { AuditEntry as EntryRow, Project } from '@/lib/platform/generated/client'
import { type Page, pageOf, sliceOf } from '@/lib/platform/paging'
import type { AuditEntry, AuditQuery } from './schemas'

function present(row: EntryRow): AuditEntry {
  return {
    ...row,
    actor: { type: row.actorType as AuditEntry['actor']['type'], id: row.actorId, name: row.actorName },
    details: row.details as AuditEntry['details'],
    createdAt: row.createdAt.toISOString(),
  }
}

export async function listAudit(project: Project, query: AuditQuery): Promise<Page<AuditEntry>> {
  // Prisma gives this to LIKE as it is, where an underscore matches any character.
  const where = { projectId: project.id, action: { startsWith: query.action?.replaceAll('_', '\\_') } }
  const [rows, total] = await Promise.all([
    db().auditEntry.findMany({ where, orderBy: { id: 'desc' }, ...sliceOf(query) }),
    db().auditEntry.count({ where }),
  ])
  return pageOf(rows.map(present), total, query)
}
