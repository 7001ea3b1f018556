'use client'

export { FailureCard as default } from '@/components/shell/page-failure'
