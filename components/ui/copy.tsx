'use client'

import { Check, Copy, ExternalLink } from 'lucide-react'
import { type ReactNode, useEffect, useState } from 'react'
import { toast } from 'sonner'
import { cn } from './cn'
import { shorten } from './format'

export function CopyButton({ value, label }: { value: string; label: string }): ReactNode {
  const [copied, setCopied] = useState(false)
  useEffect(() => {
    if (!copied) return
    const timer = setTimeout(() => setCopied(false), 1500)
    return () => clearTimeout(timer)
  }, [copied])

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(value)
      setCopied(true)
    } catch {
      // Browsers offer the clipboard only over HTTPS and on loopback.
      toast.error('The browser refused to copy. Select this text instead.', { description: value, duration: 20_000 })
    }
  }

  return (
    <button
      type="button"
      aria-label={`Copy ${label}`}
      onClick={copy}
      className="relative grid size-6 shrink-0 place-items-center rounded text-muted hover:bg-subtle hover:text-ink"
    >
      {copied ? <Check className="size-3.5 text-good" /> : <Copy className="size-3.5" />}
      <span aria-live="polite" className="sr-only">
        {copied && 'Copied'}
      </span>
    </button>
  )
}

type Props = { value: string; label: string; short?: boolean; href?: string | null; className?: string }

/** An id, address, hash or URL with its copy button. `href` makes it a link, as to a block explorer. */
export function Copyable({ value, label, short, href, className }: Props): ReactNode {
  const text = short ? shorten(value) : value
  return (
    <span className={cn('inline-flex max-w-full items-center gap-1 align-middle font-mono text-xs', className)}>
      <span title={short ? value : undefined} className={short ? 'whitespace-nowrap' : 'min-w-0 break-all'}>
        {href ? (
          <a href={href} target="_blank" rel="noreferrer" className="link inline-flex items-center gap-1">
            {text}
            <ExternalLink className="size-3" />
          </a>
        ) : (
          text
        )}
      </span>
      <CopyButton value={value} label={label} />
    </span>
  )
}
