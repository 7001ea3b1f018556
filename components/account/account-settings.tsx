'use client'

import { useRouter } from 'next/navigation'
import type { ReactNode } from 'react'
import { toast } from 'sonner'
import { api } from '@/components/api/client'
import { useResource, useWrite } from '@/components/api/queries'
import { Button } from '@/components/ui/button'
import { Card, CardBody } from '@/components/ui/card'
import { Copyable } from '@/components/ui/copy'
import { TextField } from '@/components/ui/fields'
import { Form, useDraft } from '@/components/ui/form'
import { PageHeader } from '@/components/ui/page-header'
import { Loaded } from '@/components/ui/states'
import type { Profile } from '@/lib/accounts/schemas'
import { PasswordCard } from './password-card'

const METHODS: Record<string, string> = {
  credentials: 'Email and password',
  ethereum: 'Ethereum wallet',
  github: 'GitHub',
  google: 'Google',
}

function NameCard({ profile }: { profile: Profile }): ReactNode {
  const router = useRouter()
  const { values, bind } = useDraft({ name: profile.name ?? '' })
  const save = useWrite({
    send: (body: object) => api('PATCH', '/account', body),
    changes: '/account',
    onSuccess: () => {
      toast.success('Name saved')
      // The user menu's label comes from the server.
      router.refresh()
    },
  })
  const button = (
    <Button type="submit" variant="primary" busy={save.isPending}>
      Save name
    </Button>
  )
  return (
    <Card title="Profile" description="Buyers never see this.">
      <CardBody>
        <Form onSubmit={() => save.mutate(values)} error={save.error} actions={button}>
          <TextField {...bind('name')} label="Name" autoComplete="name" />
        </Form>
      </CardBody>
    </Card>
  )
}

function MethodsCard({ profile: { email, hasPassword, identities } }: { profile: Profile }): ReactNode {
  const methods = hasPassword && email ? [{ provider: 'credentials', label: email }, ...identities] : identities
  const description = hasPassword
    ? 'How you get into this account.'
    : 'This account has no password, so keep access to what is listed here.'
  return (
    <Card title="Sign-in methods" description={description}>
      <ul className="divide-y">
        {methods.map(({ provider, label }) => (
          <li key={provider + label} className="flex flex-wrap items-center justify-between gap-x-4 px-4 py-3 sm:px-5">
            <span className="font-medium">{METHODS[provider]}</span>
            {provider === 'ethereum' ? (
              <Copyable value={label} label="address" />
            ) : (
              <span className="min-w-0 text-muted wrap-anywhere">{label}</span>
            )}
          </li>
        ))}
      </ul>
    </Card>
  )
}

export function AccountSettings(): ReactNode {
  return (
    <div className="mx-auto max-w-2xl">
      <PageHeader title="Account" back={{ href: '/dashboard', label: 'Dashboard' }} />
      <Loaded query={useResource<Profile>('/account')}>
        {(profile) => (
          <div className="grid gap-5">
            <NameCard profile={profile} />
            <MethodsCard profile={profile} />
            {profile.hasPassword && profile.email && <PasswordCard email={profile.email} />}
          </div>
        )}
      </Loaded>
    </div>
  )
}
