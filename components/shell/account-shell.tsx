import Link from 'next/link'
import type { ReactNode } from 'react'
import { Logo } from './logo'
import { UserMenu } from './user-menu'

/** The frame of dashboard pages that belong to no project. */
export function AccountShell({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <header className="flex h-14 items-center justify-between gap-4 border-b bg-surface pr-2 pl-4 lg:pl-5">
        <Link href="/dashboard" className="rounded">
          <Logo />
        </Link>
        <UserMenu />
      </header>
      <main className="mx-auto max-w-4xl px-4 py-8 sm:py-12">{children}</main>
    </>
  )
}
