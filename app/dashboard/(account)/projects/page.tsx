import type { Metadata } from 'next'

export { ProjectList as default } from '@/components/projects/project-list'

export const metadata: Metadata = { title: 'Projects' }
