const BASE = 'http://farebox.invalid'

/** Where to go after signing in: the requested path if it stays on this site, else the dashboard. */
export function returnPath(requested: string | string[] | undefined): string {
  if (typeof requested !== 'string' || !requested.startsWith('/') || !URL.canParse(requested, BASE)) return '/dashboard'
  // Parsed as a browser would, since "/\host" and "/.//host" both end at another site.
  const url = new URL(requested, BASE)
  return url.origin === BASE && !url.pathname.startsWith('//') ? url.pathname + url.search : '/dashboard'
}
