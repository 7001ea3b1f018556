'use client'

import type { ReactNode } from 'react'
import { CheckField } from '@/components/ui/choices'
import { TextField } from '@/components/ui/fields'
import { useDraft } from '@/components/ui/form'
import { useProject } from './current-project'
import { SettingsCard } from './settings-card'

export function RailSettings(): ReactNode {
  const { acceptTransfers, transferConfirmations, acceptTempo, sandbox } = useProject()
  const { values, bind } = useDraft({ acceptTransfers, transferConfirmations: `${transferConfirmations}`, acceptTempo })
  const confirmations = values.acceptTransfers ? Number(values.transferConfirmations) : undefined
  return (
    <SettingsCard
      title="More ways to pay"
      description="These need no facilitator. The buyer pays before your API is called."
      changes={{ ...values, transferConfirmations: confirmations }}
    >
      <CheckField
        {...bind('acceptTransfers')}
        label="Accept proof of transfer"
        hint="The buyer sends your network's default token and shows the transaction hash."
      />
      {values.acceptTransfers && (
        <TextField
          {...bind('transferConfirmations')}
          label="Confirmations"
          inputMode="numeric"
          hint="Blocks to wait for, the transfer's own included: 1 to 200."
        />
      )}
      {!sandbox && (
        <CheckField
          {...bind('acceptTempo')}
          label="Accept Tempo"
          hint="Paid to your payout address on Tempo, so be sure that you control it there. A project on test networks uses Tempo's test network."
        />
      )}
    </SettingsCard>
  )
}
