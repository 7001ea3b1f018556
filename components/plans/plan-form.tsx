'use client'

import type { ReactNode } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useWrite } from '@/components/api/queries'
import { DialogForm, useCloseDialog } from '@/components/ui/dialog'
import { SelectField, TextField } from '@/components/ui/fields'
import { Disclosure, type Draft, useDraft } from '@/components/ui/form'
import type { Plan } from '@/lib/plans/schemas'
import { bodyOf, draftOf, type PlanDraft, slugFor } from './draft'
import { UNIT_SECONDS, type Unit } from './wording'

const UNITS = Object.keys(UNIT_SECONDS).map((unit) => ({ value: unit as Unit, label: `${unit}s` }))
const COUNT = { inputMode: 'numeric', placeholder: 'No limit' } as const

function Fields({ bind, values }: Draft<PlanDraft>): ReactNode {
  return (
    <>
      <div className="grid gap-4 sm:grid-cols-[2fr_1fr]">
        <TextField {...bind('name')} label="Name" placeholder="Day pass" />
        <TextField {...bind('priceUsd')} label="Price (USD)" mono inputMode="decimal" placeholder="5.00" />
      </div>
      <div className="grid grid-cols-2 gap-4 sm:grid-cols-3">
        <TextField {...bind('duration')} {...COUNT} name="durationSeconds" label="Lasts for" />
        <SelectField {...bind('unit')} label="Unit" options={UNITS} />
        <TextField {...bind('calls')} {...COUNT} label="Calls" className="max-sm:col-span-2" />
      </div>
      <TextField {...bind('paths')} label="Paths" mono hint="Exact, or ending in /*. Put a space between several." />
      <TextField {...bind('description')} label="Description (optional)" hint="Shown to buyers." />
      <TextField {...bind('slug')} label="Slug" mono placeholder={slugFor(values.name)} hint="Ends the buy URL." />
      <Disclosure label="Advanced">
        <div className="grid grid-cols-2 gap-4">
          <TextField {...bind('requestsPerMinute')} {...COUNT} label="Calls a minute" />
          <TextField {...bind('requestsPerDay')} {...COUNT} label="Calls a day" />
        </div>
        <TextField
          {...bind('claims')}
          label="Claims"
          mono
          placeholder='{"tier":"pro"}'
          hint="JSON, copied into each token."
        />
      </Disclosure>
    </>
  )
}

/** Edits `plan`, or creates one in the list at `path`. */
export function PlanForm({ path, plan }: { path: string; plan?: Plan }): ReactNode {
  const close = useCloseDialog()
  const draft = useDraft(draftOf(plan))
  const write = useWrite({
    send: async (values: PlanDraft) =>
      plan ? api('PATCH', `${path}/${plan.id}`, bodyOf(values)) : api('POST', path, bodyOf(values)),
    changes: path,
    onSuccess: () => {
      toast.success(plan ? 'Plan saved' : 'Plan created')
      close()
    },
  })
  return (
    <DialogForm label={plan ? 'Save changes' : 'Create plan'} write={write} onSubmit={() => write.mutate(draft.values)}>
      <Fields {...draft} />
    </DialogForm>
  )
}
