import { useProject } from '@/components/projects/current-project'

/** The API path of the open project's webhooks. */
export function useWebhooksPath(): string {
  return `/projects/${useProject().id}/webhooks`
}
