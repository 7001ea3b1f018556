'use client'

import type { ReactNode } from 'react'
import type { Network, Project } from '@/components/api/types'
import { SelectField, TextField } from '@/components/ui/fields'
import { useDraft } from '@/components/ui/form'
import { RowsField } from '@/components/ui/rows-field'
import { ConfirmPayout } from './confirm-payout'
import { useProject } from './current-project'
import { facilitatorHint, networkOptions } from './networks'
import { SettingsCard } from './settings-card'

/** An empty `asset` stands for the network's default token. */
type Accept = Partial<Project['accepts'][number]> & { network: string; asset: string }
type AcceptsProps = { networks: Network[]; value: Accept[]; onChange: (rows: Accept[]) => void }

function tokenOptions(networks: Network[], row: Accept): { value: string; label: string }[] {
  const tokens = networks.find(({ id }) => id === row.network)?.tokens ?? []
  const options = [
    { value: '', label: 'Default token' },
    ...tokens.map(({ asset, symbol }) => ({ value: asset, label: symbol })),
  ]
  return options.some(({ value }) => value === row.asset)
    ? options
    : [...options, { value: row.asset, label: row.symbol ?? row.asset }]
}

function AcceptsField({ networks, value, onChange }: AcceptsProps): ReactNode {
  const blank: Accept = { network: networks[0]?.id ?? '', asset: '' }
  return (
    <RowsField
      label="Also accept"
      hint="More networks and tokens, paid to the same address. The buyer picks one."
      name="accepts"
      noun="network"
      captions={['Network', 'Token']}
      {...{ blank, value, onChange }}
    >
      {(row, _change, index) => (
        // A row is replaced, not patched: the old token's name and decimals do not describe the new one.
        <>
          <SelectField
            name={`accepts.${index}.network`}
            label={`Accepted network ${index + 1}`}
            hideLabel
            options={networkOptions(networks, row.network)}
            value={row.network}
            onChange={(network) => onChange(value.with(index, { network, asset: '' }))}
          />
          <SelectField
            name={`accepts.${index}.asset`}
            label={`Accepted token ${index + 1}`}
            hideLabel
            options={tokenOptions(networks, row)}
            value={row.asset}
            onChange={(asset) => onChange(value.with(index, { network: row.network, asset }))}
          />
        </>
      )}
    </RowsField>
  )
}

export function PaymentSettings({ networks }: { networks: Network[] }): ReactNode {
  const { walletAddress, network, accepts, sandbox } = useProject()
  const { values, bind } = useDraft({ walletAddress, network, accepts: accepts as Accept[] })
  const changes = sandbox
    ? { walletAddress: values.walletAddress }
    : { ...values, accepts: values.accepts.map((row) => ({ ...row, asset: row.asset || undefined })) }
  const typed = values.walletAddress.trim()
  const moves = typed.toLowerCase() !== walletAddress.toLowerCase()
  return (
    <SettingsCard
      title="Payments"
      description="Money goes straight from the buyer to this address."
      changes={changes}
      confirm={moves ? (answer) => <ConfirmPayout from={walletAddress} to={typed} {...answer} /> : undefined}
    >
      <TextField
        {...bind('walletAddress')}
        label="Payout address"
        mono
        hint="Check it twice: a payment to a wrong address cannot be recalled."
      />
      {sandbox ? (
        <TextField
          name="network"
          label="Network"
          value="Sandbox (quoted as Base Sepolia)"
          disabled
          hint="A sandbox project stays one. For real payments, create another project."
        />
      ) : (
        <>
          <SelectField
            {...bind('network')}
            label="Network"
            options={networkOptions(networks, values.network)}
            hint={facilitatorHint(networks, values.network)}
          />
          <AcceptsField {...bind('accepts')} networks={networks} />
        </>
      )}
    </SettingsCard>
  )
}
