// In the checkout's bundle these replace next/link, which needs Next, and sonner, whose inline styles the CSP forbids.
import type { ComponentProps, ReactNode } from 'react'

export default function Link(props: ComponentProps<'a'>): ReactNode {
  return <a {...props} />
}

export const toast = {
  error: (message: string, { description }: { description: string }): void => void prompt(message, description),
}
