// Reads a paid reply into forms that cannot run.
import { LOCATION_HEADER } from '@/lib/gate/checkout/terms'

const RASTER = /^image\/(png|jpeg|gif|webp|avif)$/
const TEXT = /^text\/|[/+](json|xml|x-ndjson|javascript|yaml)$/
const MAX_SHOWN_TEXT = 200_000
const MAX_SHOWN_IMAGE = 20_000_000
const ENDINGS: Record<string, string> = { plain: 'txt', 'event-stream': 'txt', markdown: 'md', mpeg: 'mp3' }

export interface Goods {
  type: string
  name: string
  /** Always `application/octet-stream`: its URL has this page's origin, and must never open as a document. */
  file: Blob
  text?: string
  /** A `data:` URL, which has no origin. */
  image?: string
  location?: string
}

function nameOf({ headers, url }: Response, type: string): string {
  const given = /filename="?([^";]+)/i.exec(headers.get('content-disposition') ?? '')?.[1]
  const name = given ?? (new URL(url).pathname.split('/').pop() || 'result')
  const subtype = /\/([a-z-\d]+)(\+|$)/.exec(type)?.[1]
  return name.includes('.') || !subtype || subtype === 'octet-stream' ? name : `${name}.${ENDINGS[subtype] ?? subtype}`
}

function dataUrl(blob: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve(String(reader.result))
    reader.onerror = () => reject(reader.error)
    reader.readAsDataURL(blob)
  })
}

/** `onPart` hears of an event stream as it grows, since one may never end. */
export async function readGoods(response: Response, onPart: (goods: Goods) => void): Promise<Goods> {
  const type = response.headers.get('content-type')?.split(';')[0]?.trim().toLowerCase() ?? ''
  const chunks: BlobPart[] = []
  async function soFar(): Promise<Goods> {
    const file = new Blob(chunks, { type: 'application/octet-stream' })
    return {
      type,
      file,
      name: nameOf(response, type),
      location: response.headers.get(LOCATION_HEADER) ?? undefined,
      text: TEXT.test(type) && file.size <= MAX_SHOWN_TEXT ? await file.text() : undefined,
      image: RASTER.test(type) && file.size <= MAX_SHOWN_IMAGE ? await dataUrl(new Blob(chunks, { type })) : undefined,
    }
  }
  const reader = response.body?.getReader()
  for (let next = await reader?.read(); next?.value; next = await reader?.read()) {
    chunks.push(next.value)
    if (type === 'text/event-stream') onPart(await soFar())
  }
  return soFar()
}

export function save({ file, name }: Goods): void {
  const href = URL.createObjectURL(file)
  Object.assign(document.createElement('a'), { href, download: name }).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}
