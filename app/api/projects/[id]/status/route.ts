import { projectRoute } from '@/lib/api/route'
import { ProjectStatus } from '@/lib/projects/schemas'
import { projectStatus } from '@/lib/projects/status'

export const GET = projectRoute(
  { summary: 'Check that each network has a facilitator', scope: 'read', response: ProjectStatus },
  ({ project }) => projectStatus(project),
)
