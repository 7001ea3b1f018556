import { projectRoute } from '@/lib/api/route'
import { AuditEntry, AuditQuery } from '@/lib/audit/schemas'
import { listAudit } from '@/lib/audit/service'

export const GET = projectRoute(
  {
    summary: 'List who changed what, newest first',
    scope: 'read',
    query: AuditQuery,
    response: AuditEntry,
    paged: true,
  },
  ({ project, query }) => listAudit(project, query),
)
