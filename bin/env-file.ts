import { existsSync, readFileSync } from 'node:fs'
import { parse } from 'dotenv'
import { SetupError } from '@/lib/platform/config'
import { messageOf } from '@/lib/platform/errors'

// Windows PowerShell writes UTF-16 when it redirects, and Notepad may add a byte-order mark.
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le'
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8'
}

export function readEnvFile(path: string): Record<string, string> {
  try {
    const bytes = readFileSync(path)
    return parse(new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes))
  } catch (error) {
    const cause = error instanceof TypeError ? 'save it as UTF-8' : messageOf(error)
    throw new SetupError(`Cannot read ${path}: ${cause}.`)
  }
}

/** What the environment already sets wins. */
export function loadEnvFile(path: string): void {
  if (!existsSync(path)) return
  for (const [name, value] of Object.entries(readEnvFile(path))) process.env[name] ??= value
}
