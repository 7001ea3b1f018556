import { Deleted, projectRoute } from '@/lib/api/route'
import { Project, ProjectUpdate } from '@/lib/projects/schemas'
import { deleteProject, presentProject, updateProject } from '@/lib/projects/service'

export const GET = projectRoute(
  { summary: 'Get a project', scope: 'session', response: Project },
  ({ project, origin }) => presentProject(project, origin),
)

export const PATCH = projectRoute(
  { summary: 'Change a project', scope: 'session', body: ProjectUpdate, response: Project },
  ({ project, actor, body, origin }) => updateProject(project.id, actor, body, origin),
)

export const DELETE = projectRoute(
  { summary: 'Delete a project and all that it holds', scope: 'session', response: Deleted },
  ({ project }) => deleteProject(project.id),
)
