import type { HttpError } from '../http-error.js'
import type { Providers } from '../resource.js'
import { markup } from '../syntax/markup.js'

export const PROBLEM_JSON = 'application/problem+json'

export function problemProviders(error: HttpError): Providers {
  return { [PROBLEM_JSON]: () => problemDocument(error), 'text/html': () => problemPage(error) }
}

/** RFC 9457. The standard members come first, and no extension replaces one. */
export function problemDocument({ type, title, status, detail, extensions }: HttpError): Record<string, unknown> {
  const standard = { type, title, status, detail }
  return { ...standard, ...extensions, ...standard }
}

function problemPage({ status, title, detail }: HttpError): string {
  return String(markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<title>${status} ${title}</title>
<main style="font: 1.1rem/1.5 system-ui, sans-serif; max-width: 36rem; margin: 15vh auto; padding: 0 1rem; overflow-wrap: anywhere">
<h1>${status} ${title}</h1>
<p>${detail}</p>
</main>
</html>
`)
}
