import type * as Bibtex from '@retorquere/bibtex-parser'
import { locator } from '../../markup/position.js'
import { onFirstUse } from '../libraries.js'
import type { TextFile } from '../library.js'
import { mistake } from '../problems.js'

const bibtex = onFirstUse<typeof Bibtex>('@retorquere/bibtex-parser')

const AS_WRITTEN = { english: false, sentenceCase: false, caseProtection: false, unsupported: 'ignore' } as const
const ADDRESSES = new Set(['url', 'doi', 'file', 'eprint', 'pdf'])
const FORMATTING = /<\/?(?:i|b|em|strong|sup|sub|span|code|tt|a|p|br|h\d|ul|li|blockquote|pre)(?: [^<>]*)?>/g

/** The entries of a BibTeX file, each as its fields in plain text, with `id` and `kind`. */
export function readBibtex({ file, text }: TextFile): Map<string, string>[] {
  const { entries, errors } = bibtex().parse(text, { ...AS_WRITTEN, raw: true, verbatimFields: [/./] })
  const [fault] = errors
  if (fault) {
    const at = locator(text, file)(Math.max(0, text.indexOf(fault.input ?? '')))
    throw mistake(at, `this entry cannot be read: ${fault.error}`)
  }
  return entries.map(({ key, type, fields }) => {
    const values = Object.entries(fields).map(([name, value]) => {
      const written = [value].flat().join(', ').trim()
      return [name, ADDRESSES.has(name) ? written.replace(/\\(?=[_%&#])/g, '') : plainText(written)] as const
    })
    return new Map([...values, ['id', key], ['kind', type]])
  })
}

/** A value with no TeX in it stays as it is written, as in Stog: `37--45` keeps its hyphens. */
function plainText(tex: string): string {
  if (!/[\\{$]/.test(tex)) return tex
  // Under its own name, a list of authors would come back in pieces.
  const [entry] = bibtex().parse(`@misc{key, series = {${tex}}}`, AS_WRITTEN).entries
  return (entry?.fields.series ?? tex).replace(FORMATTING, '').normalize('NFC')
}
