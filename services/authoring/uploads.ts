import { unescape as percentDecode } from 'node:querystring'
import type { Config } from '../config/config.js'
import type { SavedCalendars } from '../events/calendars/saved-calendars.js'
import type { LocalActor } from '../federation/actors/actors.js'
import type { AsObject } from '../federation/vocabulary/document.js'
import { attachmentOf } from '../media/attachment.js'
import type { MediaLibrary } from '../media/media-library.js'
import { Refusal } from '../refusal.js'
import type { SiteFiles } from '../sites/publishing/site-files.js'
import { selectDocumentsHolding } from '../store/federation/documents.js'
import { selectUploads } from '../store/media/uploads.js'
import type { Reader } from '../store/store.js'
import { uploadsAreOff } from './attachments.js'

/** These activities hold copies of what is no longer shown, such as an earlier profile. */
const HISTORY = ['Update', 'Undo']

export interface UploadedFile {
  name: string
  url: string
  type: string
  bytes: number
  uploaded: string
  /** The addresses of the actor's posts, profile, calendars and site that show the file or link to it. */
  usedBy: string[]
}

/** An actor's uploads, and what uses them. */
export class Uploads {
  constructor(
    private readonly store: Reader,
    private readonly library: MediaLibrary | undefined,
    private readonly saved: SavedCalendars,
    private readonly siteFiles: SiteFiles,
    private readonly limits: Config['limits'],
  ) {}

  /** The files, newest first, and the bytes that they take of the quota. */
  async list(actor: LocalActor): Promise<{ files: UploadedFile[]; used: number; quota: number }> {
    const folder = this.enabled().iriOf(actor)
    const uses = await this.uses(actor)
    const files = (await selectUploads(this.store, actor.name, {}, Number.MAX_SAFE_INTEGER)).map(({ item }) => ({
      name: item.name,
      url: attachmentOf(item, folder).url,
      type: item.media_type,
      bytes: item.size,
      uploaded: new Date(item.stored_at).toISOString(),
      usedBy: uses.get(item.name) ?? [],
    }))
    return { files, used: files.reduce((sum, { bytes }) => sum + bytes, 0), quota: this.limits.actor_bytes }
  }

  /** Deletes a file by its name or address, and returns what has lost it. */
  async delete(actor: LocalActor, file: string): Promise<Pick<UploadedFile, 'name' | 'usedBy'>> {
    const library = this.enabled()
    const name = this.namesIn(actor, file)[0] ?? file.normalize()
    if (!(await library.find(actor, name))) {
      throw new Refusal('missing', `${actor.name} has no upload named ${name}`, {
        hint: `see \`turnout media list ${actor.name}\``,
      })
    }
    const usedBy = (await this.uses(actor)).get(name) ?? []
    await library.remove(actor, name)
    return { name, usedBy }
  }

  /** Deletes the files that a deleted post had attached, unless they are used elsewhere. Returns their names. */
  async deleteUnusedOf(actor: LocalActor, { attachment, image, icon }: AsObject): Promise<string[]> {
    const { library } = this
    const attached = library ? this.namesIn(actor, JSON.stringify([attachment, image, icon])) : []
    if (!library || attached.length === 0) return []
    const uses = await this.uses(actor)
    const deleted: string[] = []
    for (const name of attached) {
      if (uses.has(name) || !(await library.find(actor, name))) continue
      await library.remove(actor, name)
      deleted.push(name)
    }
    return deleted
  }

  /** What names each file, by the file's name. */
  private async uses(actor: LocalActor): Promise<Map<string, string[]>> {
    const { store, saved, siteFiles } = this
    const uses = new Map<string, string[]>()
    const note = (user: string, text: string): void => {
      for (const name of this.namesIn(actor, text)) uses.set(name, [...new Set(uses.get(name)).add(user)])
    }
    note(actor.iri, JSON.stringify(actor.profile))
    // The actor's name is left out of the search, since an address may spell it in any case.
    const root = this.enabled().iriOf({ name: '' })
    for (const { iri, type, document } of await selectDocumentsHolding(store, actor.iri, root)) {
      if (!HISTORY.includes(type)) note(iri, JSON.stringify(document))
    }
    for (const calendar of await saved.list(actor.name)) {
      const { bytes } = await saved.document(calendar)
      // iCalendar folds long lines.
      note(saved.address(calendar), new TextDecoder().decode(bytes).replace(/\r?\n[ \t]/g, ''))
    }
    // A site is on the same host, so it may name a file by its path alone.
    const { pathname } = new URL(root)
    for await (const text of siteFiles.textsHolding(actor, pathname)) {
      note(siteFiles.address(actor), text.replaceAll(pathname, ` ${root}`))
    }
    return uses
  }

  /** The names of the actor's files whose addresses are in a text. Punctuation at the end may be part of one or not. */
  private namesIn(actor: LocalActor, text: string): string[] {
    const folder = this.enabled().iriOf(actor).replace(/\W/g, '\\$&')
    const found = [...text.matchAll(new RegExp(`${folder}/([^\\s"<>?#/\\\\]+)`, 'gi'))]
    const names = found.flatMap(([, name = '']) => [name, name.replace(/[.,:;!')\]]{1,9}$/, '')])
    return [...new Set(names.map((name) => percentDecode(name).normalize()))]
  }

  private enabled(): MediaLibrary {
    if (!this.library) throw uploadsAreOff()
    return this.library
  }
}
