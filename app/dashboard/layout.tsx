import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { DashboardProviders } from '@/components/shell/providers'
import { currentUser } from '@/lib/accounts/session'

export const dynamic = 'force-dynamic'

export default async function DashboardLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const user = await currentUser()
  if (!user) redirect('/sign-in')
  return <DashboardProviders userLabel={user.email ?? user.name ?? 'Your account'}>{children}</DashboardProviders>
}
