import type { ReactNode } from 'react'
import { cn } from './cn'
import { CopyButton } from './copy'

type Props = { code: string; label: string; copy?: string; wrap?: boolean; className?: string }

/** A code block under its label. */
export function CodeFigure({ caption, ...block }: Props & { caption: ReactNode }): ReactNode {
  return (
    <figure className="min-w-0">
      <figcaption className="mb-1.5 text-muted text-xs">{caption}</figcaption>
      <CodeBlock {...block} />
    </figure>
  )
}

export function CodeBlock({ code, label, copy = code, wrap, className }: Props): ReactNode {
  return (
    <div className="flex min-w-0 items-start rounded-lg border bg-canvas">
      <pre
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        tabIndex={0}
        className={cn(
          'max-h-96 min-w-0 flex-1 overflow-auto rounded-lg py-2 pl-3 text-xs leading-5',
          wrap && 'whitespace-pre-wrap break-all',
          className,
        )}
      >
        <code>{code}</code>
      </pre>
      <div className="p-1.5">
        <CopyButton value={copy} label={label} />
      </div>
    </div>
  )
}
