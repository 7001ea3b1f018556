export function percentile(values: number[], share: number): number {
  const sorted = Float64Array.from(values).sort()
  return sorted[Math.min(sorted.length - 1, Math.floor((sorted.length * share) / 100))] ?? Number.NaN
}

function cell(value: string | number): string {
  return typeof value === 'string' ? value : value.toLocaleString('en', { maximumFractionDigits: value < 100 ? 1 : 0 })
}

/** Prints Markdown, ready for the docs. */
export function printTable(head: string[], rows: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string => `| ${cells.map(cell).join(' | ')} |`
  console.log(['', line(head), `|${'---|'.repeat(head.length)}`, ...rows.map(line)].join('\n'))
}

/** Prints each target with what was measured, and returns those that were missed. */
export function judge(targets: [met: boolean, text: string][]): string[] {
  console.log('')
  for (const [met, text] of targets) console.log(`${met ? 'met   ' : 'MISSED'} ${text}`)
  return targets.filter(([met]) => !met).map(([, text]) => text)
}
