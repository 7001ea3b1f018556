import { useFarebox } from './farebox'

/** Two servers on one database, for the tests of one file or block. */
export function useReplicas(settings = {}) {
  const first = useFarebox(settings)
  return [first, useFarebox(() => ({ ...settings, DATABASE_URL: first.settings.DATABASE_URL }))]
}
