/** In a checkout, builds the dashboard if its sources have changed. */
export type PrepareWeb = (() => Promise<void>) | undefined

/** What each file in this folder exports. */
export interface Command {
  help: string
  /** Throws a `SetupError` for a failure that the operator can mend. */
  run(args: string[], prepareWeb: PrepareWeb): Promise<void>
}
