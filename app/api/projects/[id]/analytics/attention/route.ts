import { attentionOf } from '@/lib/analytics/attention'
import { AttentionItem } from '@/lib/analytics/schemas'
import { projectRoute } from '@/lib/api/route'

export const GET = projectRoute(
  { summary: 'List what needs attention', scope: 'read', response: AttentionItem.array() },
  ({ project }) => attentionOf(project),
)
