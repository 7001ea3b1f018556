import type { ReactNode } from 'react'
import { LogoMark } from './logo'

type Props = { title: string; description: string; footer?: ReactNode; children: ReactNode }

/** The frame of pages outside the dashboard. */
export function CenteredPage({ title, description, footer, children }: Props): ReactNode {
  return (
    <main className="mx-auto flex min-h-dvh max-w-sm flex-col items-center px-4 pt-[14vh] pb-10">
      <LogoMark className="size-10" />
      <h1 className="mt-5 text-center font-semibold text-xl tracking-tight">{title}</h1>
      <p className="mt-1 text-center text-muted">{description}</p>
      <div className="mt-6 w-full has-[form]:rounded-xl has-[form]:border has-[form]:bg-surface has-[form]:p-6 has-[form]:shadow-xs">
        {children}
      </div>
      {footer && <p className="mt-5 text-muted">{footer}</p>}
    </main>
  )
}
