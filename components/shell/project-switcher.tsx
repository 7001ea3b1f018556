'use client'

import { Check, ChevronsUpDown, LayoutGrid, Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { useProjects } from '@/components/api/queries'
import type { Project } from '@/components/api/types'
import { Badge } from '@/components/ui/badge'
import { Menu, MenuLabel, MenuLink, MenuSeparator } from '@/components/ui/menu'

export function ProjectSwitcher({ current }: { current?: Project }): ReactNode {
  const projects = useProjects().data ?? []
  const trigger = (
    <button
      type="button"
      className="flex h-9 min-w-0 items-center gap-2 rounded-md border px-2.5 font-medium shadow-xs hover:bg-subtle max-lg:flex-1"
    >
      <span className="sr-only">Switch project: </span>
      <span className="truncate">{current?.name}</span>
      <ChevronsUpDown className="ml-auto size-4 shrink-0 text-muted" />
    </button>
  )
  return (
    <Menu trigger={trigger}>
      <MenuLabel>Projects</MenuLabel>
      {projects.map((project) => (
        <MenuLink key={project.id} href={`/dashboard/${project.id}`}>
          <span className="truncate">{project.name}</span>
          {project.sandbox && <Badge tone="warn">Sandbox</Badge>}
          {project.id === current?.id && <Check className="ml-auto" />}
        </MenuLink>
      ))}
      <MenuSeparator />
      <MenuLink href="/dashboard/projects">
        <LayoutGrid /> All projects
      </MenuLink>
      <MenuLink href="/dashboard/new">
        <Plus /> New project
      </MenuLink>
    </Menu>
  )
}
