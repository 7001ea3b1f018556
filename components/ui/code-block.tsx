import type { ReactNode } from 'react'
import { cn } from './cn'
import { CopyButton } from './copy'

type Props = { code: string; label: string; wrap?: boolean; className?: string }

export function CodeBlock({ code, label, wrap, className }: Props): ReactNode {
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
        <CopyButton value={code} label={label} />
      </div>
    </div>
  )
}
