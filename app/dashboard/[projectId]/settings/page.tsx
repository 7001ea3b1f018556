import type { Metadata } from 'next'

export { ProjectSettings as default } from '@/components/projects/project-settings'

export const metadata: Metadata = { title: 'Settings' }
