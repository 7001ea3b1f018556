'use client'

import Link from 'next/link'
import { useParams } from 'next/navigation'
import { type ReactNode, useEffect } from 'react'
import { useResource } from '@/components/api/queries'
import type { Project } from '@/components/api/types'
import { NetworkProblems, SandboxBanner } from '@/components/projects/banners'
import { CurrentProject, rememberProject } from '@/components/projects/current-project'
import { Card } from '@/components/ui/card'
import { Loaded, Skeleton, SkeletonRows } from '@/components/ui/states'
import { Logo, LogoMark } from './logo'
import { Navigation } from './navigation'
import { ProjectSwitcher } from './project-switcher'
import { UserMenu } from './user-menu'

function PageSkeleton(): ReactNode {
  return (
    <>
      <Skeleton className="mb-10 h-7 w-40" />
      <Card>
        <SkeletonRows />
      </Card>
    </>
  )
}

function Sidebar({ projectId, project }: { projectId: string; project?: Project }): ReactNode {
  return (
    <header className="flex gap-x-2 gap-y-2 bg-surface px-3 max-lg:flex-wrap max-lg:items-center max-lg:border-b max-lg:pt-2.5 lg:fixed lg:inset-y-0 lg:w-56 lg:flex-col lg:gap-y-3 lg:border-r lg:pt-4 lg:pb-3">
      <Link href="/dashboard/projects" aria-label="Farebox: all projects" className="rounded px-1 lg:mb-1 lg:px-2">
        <span className="max-lg:hidden">
          <Logo />
        </span>
        <LogoMark className="size-7 lg:hidden" />
      </Link>
      <ProjectSwitcher current={project} />
      <Navigation projectId={projectId} />
      <UserMenu />
    </header>
  )
}

/** The frame of a project's pages. They render once the project is known, and read it with `useProject`. */
export function ProjectShell({ children }: { children: ReactNode }): ReactNode {
  const { projectId } = useParams<{ projectId: string }>()
  const query = useResource<Project>(`/projects/${projectId}`)
  useEffect(() => {
    if (query.isSuccess) rememberProject(projectId)
  }, [query.isSuccess, projectId])

  return (
    <>
      <a
        href="#content"
        className="fixed top-2 left-2 z-50 rounded-md bg-surface px-3 py-2 font-medium not-focus:-translate-y-20"
      >
        Skip to content
      </a>
      <Sidebar projectId={projectId} project={query.data} />
      <main id="content" tabIndex={-1} className="outline-none lg:pl-56">
        {query.data?.sandbox && <SandboxBanner />}
        <div className="mx-auto max-w-6xl px-4 pt-6 pb-16 lg:px-8">
          <Loaded query={query} skeleton={<PageSkeleton />}>
            {(project) => (
              <CurrentProject value={project}>
                <NetworkProblems projectId={project.id} />
                {children}
              </CurrentProject>
            )}
          </Loaded>
        </div>
      </main>
    </>
  )
}
