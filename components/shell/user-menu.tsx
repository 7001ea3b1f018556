'use client'

import { LayoutGrid, LogOut, Monitor, Moon, Sun, UserRound } from 'lucide-react'
import { useTheme } from 'next-themes'
import { type ReactNode, use } from 'react'
import { toast } from 'sonner'
import { leave } from '@/components/auth/leave'
import { cn } from '@/components/ui/cn'
import { Menu, MenuChoices, MenuItem, MenuLabel, MenuLink, MenuSeparator } from '@/components/ui/menu'
import { UserLabel } from './providers'

const THEMES = [
  { value: 'system', label: 'System theme', icon: <Monitor /> },
  { value: 'light', label: 'Light', icon: <Sun /> },
  { value: 'dark', label: 'Dark', icon: <Moon /> },
]

function signOut(): void {
  leave().catch(() => toast.error('Farebox did not answer, so you are still signed in.'))
}

export function UserMenu({ className }: { className?: string }): ReactNode {
  const label = use(UserLabel)
  const { theme, setTheme } = useTheme()
  const trigger = (
    <button
      type="button"
      aria-label={`Account: ${label}`}
      className={cn(
        'flex h-9 min-w-0 items-center gap-2 rounded-md px-2 text-muted hover:bg-subtle hover:text-ink',
        className,
      )}
    >
      <span
        aria-hidden
        className="grid size-6 shrink-0 place-items-center rounded-full bg-line font-semibold text-ink text-xs uppercase"
      >
        {[...label][0]}
      </span>
      <span className="truncate max-lg:hidden">{label}</span>
    </button>
  )
  return (
    <Menu trigger={trigger}>
      <MenuLabel>{label}</MenuLabel>
      <MenuLink href="/dashboard/projects">
        <LayoutGrid /> All projects
      </MenuLink>
      <MenuLink href="/dashboard/account">
        <UserRound /> Account
      </MenuLink>
      <MenuSeparator />
      <MenuChoices value={theme} onChange={setTheme} options={THEMES} />
      <MenuSeparator />
      <MenuItem onSelect={signOut}>
        <LogOut /> Sign out
      </MenuItem>
    </Menu>
  )
}
