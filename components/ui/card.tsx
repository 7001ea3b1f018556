import { type ReactNode, useId } from 'react'
import { cn } from './cn'

type Props = { title?: string; description?: ReactNode; action?: ReactNode; className?: string; children?: ReactNode }

/** A bordered panel. With a title it is a named region, which screen readers can jump to. */
export function Card({ title, description, action, className, children }: Props): ReactNode {
  const id = useId()
  return (
    <section aria-labelledby={title && id} className={cn('min-w-0 rounded-xl border bg-surface shadow-xs', className)}>
      {title && (
        <div className="flex flex-wrap items-center justify-between gap-3 px-4 py-3.5 not-last:border-b sm:px-5">
          <div className="min-w-0 flex-1 basis-44">
            <h2 id={id} className="font-semibold">
              {title}
            </h2>
            {description && <p className="text-muted">{description}</p>}
          </div>
          {action}
        </div>
      )}
      {children}
    </section>
  )
}

export function CardBody({ className, children }: { className?: string; children: ReactNode }): ReactNode {
  return <div className={cn('p-4 sm:p-5', className)}>{children}</div>
}
