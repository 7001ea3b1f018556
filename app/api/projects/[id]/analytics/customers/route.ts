import { projectRoute } from '@/lib/api/route'
import { Customer, TopCustomersQuery } from '@/lib/customers/schemas'
import { topCustomers } from '@/lib/customers/service'

export const GET = projectRoute(
  { summary: 'List the customers who spent most', scope: 'read', query: TopCustomersQuery, response: Customer.array() },
  ({ project, query }) => topCustomers(project.id, query),
)
