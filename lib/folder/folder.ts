import type { Stats } from 'node:fs'
import { realpath, stat } from 'node:fs/promises'
import { isAbsolute, join, relative, sep } from 'node:path'
import type { Eventually } from '../eventually.js'
import { type Providers, Resource } from '../resource.js'
import { file, isMissing } from '../response/file.js'
import type { WeakTag } from '../syntax/entity-tag.js'
import { typeOfFile } from './extensions.js'

/**
 * The context of a `Folder`.
 * @example app.route('/assets/*path', Folder, { root: 'public', cacheControl: 'max-age=3600' })
 */
export interface FolderOptions {
  /** A path, or a `file:` URL. */
  root: string | URL
  /** By default `no-cache`, so that browsers ask each time whether a file has changed. */
  cacheControl?: string
  /** More media types, such as `{ '.gpx': 'application/gpx+xml' }`. */
  types?: Readonly<Record<string, string>>
}

interface Found {
  path: string
  stats: Stats
}

/**
 * Serves the files below `root`, with validators and ranges. No path leaves `root`, and no dotfile is served.
 * @example app.route('/assets/*path', Folder, { root: 'public' })
 */
export class Folder extends Resource<{ path: string }, FolderOptions> {
  #found: Found | undefined

  override async resourceExists(): Promise<boolean> {
    this.#found = await findFile(this.context.root, this.#name)
    return this.#found !== undefined
  }

  /** The relative links in a folder's index page need the final slash. */
  override async movedPermanently(): Promise<string | undefined> {
    if (!(await findFile(this.context.root, `${this.params.path}/index.html`))) return undefined
    const { path, target } = this.request
    // A relative address stays right behind a proxy, and cannot name another host.
    return `.${path.slice(path.lastIndexOf('/'))}/${/\?.*/.exec(target)?.[0] ?? ''}`
  }

  override contentTypesProvided(): Eventually<Providers> {
    const found = this.#found
    this.headers.set('x-content-type-options', 'nosniff')
    return { [this.#type]: found && (() => file(found.path)) }
  }

  /** A file has one type, which is sent whatever Accept says. */
  override chooseMediaType(): Eventually<string | undefined> {
    return this.#type
  }

  override generateEtag(): Eventually<string | WeakTag | undefined> {
    return this.#found && `${this.#found.stats.size}-${this.#found.stats.mtimeMs}`
  }

  override lastModified(): Eventually<Date | undefined> {
    return this.#found?.stats.mtime
  }

  override cacheControl(): Eventually<string | undefined> {
    return this.context.cacheControl ?? 'no-cache'
  }

  get #name(): string {
    const { path } = this.params
    return path === '' || path.endsWith('/') ? `${path}index.html` : path
  }

  get #type(): string {
    return typeOfFile(this.#name, this.context.types)
  }
}

/** Fails at once for a route that a `Folder` could not serve. */
export function checkFolderRoute(pattern: string, context: unknown): void {
  const { root } = Object(context)
  if (/\/(?:\*path$|:path(?:\/|$))/.test(pattern) && ((typeof root === 'string' && root) || root instanceof URL)) return
  throw new TypeError(`The Folder at ${pattern} needs *path and a root: write route('/assets/*path', Folder, { root })`)
}

/** Both the name that was asked for and the one that symbolic links lead to must be inside `root`, and not hidden. */
async function findFile(root: string | URL, name: string): Promise<Found | undefined> {
  if (!name.split('/').every(isServable)) return undefined
  try {
    const top = await realpath(root)
    const path = await realpath(join(top, name))
    const below = relative(top, path)
    if (isAbsolute(below) || !below.split(sep).every(isServable)) return undefined
    const stats = await stat(path)
    return stats.isFile() ? { path, stats } : undefined
  } catch (error) {
    if (isMissing(error)) return undefined
    throw error
  }
}

/** `..` starts with a dot too. On Windows a backslash separates folders. */
function isServable(segment: string): boolean {
  return segment !== '' && !segment.startsWith('.') && !segment.includes('\\')
}
