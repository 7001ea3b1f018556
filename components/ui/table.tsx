import type { MouseEvent, ReactNode } from 'react'
import { cn } from './cn'

/** The width from which a column is shown; narrower screens keep only what matters most. */
const FROM = { sm: 'max-sm:hidden', md: 'max-md:hidden', xl: 'max-xl:hidden' }

export type Column<Row> = {
  header: string
  cell: (row: Row) => ReactNode
  from?: keyof typeof FROM
  align?: 'right'
}

type Props<Row> = { label: string; columns: Column<Row>[]; rows: Row[]; onOpen?: (row: Row) => void }

function isPlainClick({ target }: MouseEvent): boolean {
  return !(target as Element).closest('a, button') && !getSelection()?.toString()
}

/** `onOpen` makes the whole row a target for the mouse. The keyboard needs a link or button in a cell as well. */
export function Table<Row extends { id: string }>({ label, columns, rows, onOpen }: Props<Row>): ReactNode {
  const place = ({ from, align }: Column<Row>): string =>
    cn('px-2.5 first:pl-4 last:pr-4 sm:first:pl-5 sm:last:pr-5', from && FROM[from], align ? 'text-right' : 'text-left')
  return (
    <div className="relative overflow-x-auto rounded-b-xl">
      <table aria-label={label} className="w-full">
        <thead>
          <tr>
            {columns.map((column) => (
              <th
                key={column.header}
                scope="col"
                className={cn('h-9 whitespace-nowrap font-medium text-muted text-xs', place(column))}
              >
                {column.header}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr
              key={row.id}
              onClick={onOpen && ((event) => isPlainClick(event) && onOpen(row))}
              className={cn('border-t hover:bg-canvas', onOpen && 'cursor-pointer')}
            >
              {columns.map((column) => (
                <td key={column.header} className={cn('h-11 py-1.5', place(column))}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  )
}
