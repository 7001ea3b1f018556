import { projectRoute } from '@/lib/api/route'
import { Customer, CustomerDetail, CustomerUpdate } from '@/lib/customers/schemas'
import { getCustomer, updateCustomer } from '@/lib/customers/service'

export const GET = projectRoute(
  { summary: 'Get a customer', scope: 'read', response: CustomerDetail },
  ({ project, param }) => getCustomer(project, param('wallet')),
)

export const PATCH = projectRoute(
  { summary: 'Label or block a wallet', scope: 'write', body: CustomerUpdate, response: Customer },
  ({ project, actor, param, body }) => updateCustomer(project, actor, param('wallet'), body),
)
