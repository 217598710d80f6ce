import { decodeHTML, decodeHTMLAttribute } from 'entities/decode'
import { Tokenizer } from 'htmlparser2'
import { Pacer } from '../../../concurrency/pacer.js'
import { decodeInChunks, detectEncoding } from '../../../text/decode.js'
import type { Document } from '../detect.js'
import { checkEntryCount } from '../entry.js'

const LONGEST_VALUE = 8000
const LINKING = new Set(['a', 'link', 'iframe', 'base'])
const ATTRIBUTES = new Set(['href', 'src', 'type'])
const META_CHARSET = /<meta\s[^<>]{0,200}?charset\s*=\s*["']?([\w.:-]+)/i

export interface PageLink {
  tag: string
  /** As written. */
  address: string
  type: string
}

/** What matters of a web page. */
export interface Page {
  title?: string
  /** The text of each JSON-LD script. */
  scripts: string[]
  links: PageLink[]
}

/** The tokenizer keeps no stack of open elements, so nesting of any depth takes linear time. */
export async function scanPage({ bytes, charset }: Document): Promise<Page> {
  const declared = META_CHARSET.exec(Buffer.from(bytes.subarray(0, 4096)).toString('latin1'))?.[1]
  const pacer = new Pacer()
  const chunks: string[] = []
  for (const chunk of decodeInChunks(bytes, detectEncoding(bytes, { charset: charset ?? declared }))) {
    chunks.push(chunk)
    if (pacer.shouldYield) await pacer.yield()
  }
  const html = chunks.join('')
  const page: Page = { scripts: [], links: [] }
  const attributes = new Map<string, string>()
  let [tag, attribute, text] = ['', '', '']
  let reading: 'title' | 'script' | undefined
  const open = (): void => {
    const value = (name: string): string => decodeHTMLAttribute(attributes.get(name) ?? '').trim()
    const type = value('type').toLowerCase()
    const address = LINKING.has(tag) && (value('href') || value('src'))
    if (address && address.length <= LONGEST_VALUE) checkEntryCount(page.links.push({ tag, address, type }))
    if (tag === 'script' && type.startsWith('application/ld+json')) reading = tag
    if (tag === 'title' && page.title === undefined) reading = tag
  }
  const ignore = (): void => {}
  const tokenizer = new Tokenizer(
    { decodeEntities: false },
    {
      onopentagname: (start, end) => {
        tag = html.slice(start, end).toLowerCase()
        attributes.clear()
      },
      onattribname: (start, end) => {
        attribute = html.slice(start, end).toLowerCase()
      },
      onattribdata: (start, end) => {
        const known = attributes.get(attribute) ?? ''
        if (ATTRIBUTES.has(attribute) && known.length <= LONGEST_VALUE)
          attributes.set(attribute, known + html.slice(start, end))
      },
      onopentagend: open,
      onselfclosingtag: open,
      ontext: (start, end) => {
        if (reading) text += html.slice(start, end)
      },
      onclosetag: () => {
        if (reading === 'script') checkEntryCount(page.scripts.push(text))
        if (reading === 'title') page.title = decodeHTML(text.slice(0, LONGEST_VALUE)).replace(/\s+/g, ' ').trim()
        reading = undefined
        text = ''
      },
      onattribend: ignore,
      onattribentity: ignore,
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onprocessinginstruction: ignore,
      ontextentity: ignore,
    },
  )
  await pacer.each(chunks, (chunk) => tokenizer.write(chunk))
  tokenizer.end()
  if (reading === 'script') page.scripts.push(text)
  return page
}
