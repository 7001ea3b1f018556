import type { ReactNode } from 'react'

/** A ticket. */
export function LogoMark({ className = 'size-6' }: { className?: string }): ReactNode {
  return (
    <svg viewBox="0 0 24 24" aria-hidden="true" className={`shrink-0 fill-on-accent ${className}`}>
      <rect width="24" height="24" rx="6" className="fill-accent" />
      <path
        d="M6 7h12a1.5 1.5 0 0 1 1.5 1.5v1.75a1.75 1.75 0 0 0 0 3.5v1.75A1.5 1.5 0 0 1 18 17H6a1.5 1.5 0 0 1-1.5-1.5v-1.75a1.75 1.75 0 0 0 0-3.5V8.5A1.5 1.5 0 0 1 6 7zm7.75 1.5v1.6H15V8.5zm0 2.7v1.6H15v-1.6zm0 2.7v1.6H15v-1.6z"
        fillRule="evenodd"
        transform="rotate(-20 12 12)"
      />
    </svg>
  )
}

export function Logo(): ReactNode {
  return (
    <span className="flex items-center gap-2 font-semibold text-[0.9375rem] tracking-tight">
      <LogoMark />
      Farebox
    </span>
  )
}
