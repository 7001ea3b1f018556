'use client'

import { type ReactNode, useEffect, useState } from 'react'
import { formatSpan } from './format'

type Props = { until: string; after?: ReactNode; children: (left: string) => ReactNode }

/** Shows the time left until a moment, and `after` once it has passed. */
export function Countdown({ until, after, children }: Props): ReactNode {
  const [, tick] = useState(0)
  const left = Date.parse(until) - Date.now()
  const running = left > 0
  useEffect(() => {
    if (!running) return
    const timer = setInterval(() => tick(Date.now()), 1000)
    return () => clearInterval(timer)
  }, [running])
  return running ? children(formatSpan(left)) : after
}
