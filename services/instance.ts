import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { AttachedFile } from './authoring/attachments.js'
import { BatchedReads } from './concurrency/batched-reads.js'
import type { Config } from './config/config.js'
import { fingerprintBytes } from './fingerprint.js'
import { DEFAULT_LANGUAGE, findLocale, languages } from './languages/languages.js'
import { formatOf } from './media/file-format.js'
import { Images } from './media/images/images.js'
import { Spool } from './media/spool.js'
import { Refusal, refusalIn } from './refusal.js'
import { selectInstance, selectInstanceIcon, updateInstance } from './store/instance.js'
import type { Store } from './store/store.js'
import { printableLine } from './text/control-characters.js'

const LONGEST = { name: 100, summary: 500 }

export interface InstanceDetails {
  /** The host's name, until another is given. */
  name: string
  summary?: string
  /** A tag that `findLocale` knows. */
  language: string
  /** The logo's address, which changes with the logo. */
  icon?: string
}

/** What is left out stays as it is, and an empty string removes a value. */
export interface TypedInstance {
  name?: string
  summary?: string
  language?: string
  icon?: AttachedFile | ''
}

/** The server's own name, description, logo and language. */
export class Instance {
  /** What was last read, for an error page while the database is down. */
  lastKnown: InstanceDetails
  private readonly reads = new BatchedReads<InstanceDetails>()

  constructor(
    private readonly store: Store,
    private readonly config: Pick<Config, 'root_iri' | 'limits'>,
  ) {
    this.lastKnown = this.detailsOf(undefined)
  }

  /** Read each time, since a command or another server may have changed them. */
  details(): Promise<InstanceDetails> {
    return this.reads.share('', async () => {
      this.lastKnown = this.detailsOf(await selectInstance(this.store))
      return this.lastKnown
    })
  }

  /** The logo, as WebP. */
  async icon(): Promise<{ bytes: Buffer; hash: string } | undefined> {
    const { icon: bytes, icon_hash: hash } = (await selectInstanceIcon(this.store)) ?? {}
    return bytes && hash ? { bytes, hash } : undefined
  }

  async edit(typed: TypedInstance): Promise<void> {
    const texts = {
      name: checkedLine('name', typed.name),
      summary: checkedLine('summary', typed.summary),
      language: typed.language === '' ? null : typed.language && checkedLanguage(typed.language),
    }
    const icon = typed.icon === '' ? null : typed.icon && (await this.scaled(typed.icon))
    const hash = icon && (await fingerprintBytes(icon))
    await this.store.write((transaction) => updateInstance(transaction, { ...texts, icon, icon_hash: hash }))
  }

  private detailsOf(row: Awaited<ReturnType<typeof selectInstance>>): InstanceDetails {
    const root = this.config.root_iri
    return {
      name: row?.name ?? new URL(root).host,
      summary: row?.summary ?? undefined,
      language: findLocale(row?.language)?.tag ?? DEFAULT_LANGUAGE,
      icon: row?.icon_hash ? `${root}_site/logo.webp?${row.icon_hash}` : undefined,
    }
  }

  /** Only a small copy is kept. It has none of the file's metadata or scripts, and needs no `media_path`. */
  private async scaled({ label, length = 0, read }: AttachedFile): Promise<Buffer> {
    const { upload_bytes, image_pixels } = this.config.limits
    const folder = await mkdtemp(join(tmpdir(), 'turnout-'))
    try {
      if (length > upload_bytes)
        throw new Refusal('too-large', `It is over ${upload_bytes} bytes (limits.upload_bytes)`)
      return await new Spool(folder).use(async (write) => {
        const file = await write(read())
        const { type } = await formatOf(file.path)
        const picture = await new Images(image_pixels).describe(file, type)
        if (!picture) throw new Refusal('unsupported', `It is ${type}: give a PNG, JPEG, WebP or SVG image`)
        return picture.preview
      })
    } catch (error) {
      throw refusalIn(label, error)
    } finally {
      await rm(folder, { recursive: true, force: true })
    }
  }
}

function checkedLine(key: keyof typeof LONGEST, typed: string | undefined): string | null | undefined {
  if (typed === undefined) return undefined
  const line = printableLine(typed).trim()
  if (line.length > LONGEST[key]) throw new Refusal('invalid', `The ${key} is longer than ${LONGEST[key]} characters`)
  return line || null
}

function checkedLanguage(typed: string): string {
  const locale = findLocale(typed)
  if (locale) return locale.tag
  const codes = [...languages().keys()].join(', ')
  throw new Refusal('invalid', `There are no messages in "${typed}": use one of ${codes}, or add a region as in en-US`)
}
