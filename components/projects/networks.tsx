'use client'

import type { ReactNode } from 'react'
import { useInstance } from '@/components/api/queries'
import type { Network } from '@/components/api/types'

export function NetworkName({ id }: { id: string }): ReactNode {
  return useInstance().data?.networks.find((network) => network.id === id)?.name ?? (id === 'stripe' ? 'Stripe' : id)
}

/** The choices of a network field. A saved network that this server does not list stays selectable. */
export function networkOptions(networks: Network[], selected: string): { value: string; label: string }[] {
  const options = networks.map(({ id, name, testnet }) => ({
    value: id,
    label: testnet ? `${name} (test network)` : name,
  }))
  return options.some(({ value }) => value === selected) ? options : [...options, { value: selected, label: selected }]
}

export function facilitatorHint(networks: Network[], selected: string): string {
  return networks.find(({ id }) => id === selected)?.hasFacilitator
    ? 'Where buyers pay you.'
    : 'This server has no facilitator for this network yet. You can save it, but buyers cannot pay until one is set.'
}
