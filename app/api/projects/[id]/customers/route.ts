import { projectRoute } from '@/lib/api/route'
import { Customer, CustomerQuery } from '@/lib/customers/schemas'
import { listCustomers } from '@/lib/customers/service'

export const GET = projectRoute(
  { summary: 'List customers', scope: 'read', query: CustomerQuery, response: Customer, paged: true },
  ({ project, query }) => listCustomers(project, query),
)
