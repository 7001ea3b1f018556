export { ProjectShell as default } from '@/components/shell/project-shell'
