import { createContext, use } from 'react'
import type { Project } from '@/components/api/types'

export const CurrentProject = createContext<Project | null>(null)

/** The project whose pages are open. */
export function useProject(): Project {
  const project = use(CurrentProject)
  if (!project) throw new Error('useProject needs a page under /dashboard/[projectId].')
  return project
}

const KEY = 'farebox.last-project'

export function rememberProject(id: string): void {
  try {
    localStorage.setItem(KEY, id)
  } catch {
    // Where the browser blocks storage, the dashboard opens on the first project.
  }
}

export function lastUsedProject(projects: Project[]): Project | undefined {
  try {
    const id = localStorage.getItem(KEY)
    return projects.find((project) => project.id === id) ?? projects[0]
  } catch {
    return projects[0]
  }
}
