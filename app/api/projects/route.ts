import { sessionRoute } from '@/lib/api/route'
import { Project, ProjectCreate } from '@/lib/projects/schemas'
import { createProject, listProjects } from '@/lib/projects/service'

export const GET = sessionRoute({ summary: 'List projects', response: Project.array() }, ({ user, origin }) =>
  listProjects(user.id, origin),
)

export const POST = sessionRoute(
  { summary: 'Create a project', body: ProjectCreate, response: Project, status: 201 },
  ({ user, body, origin }) => createProject(user, body, origin),
)
