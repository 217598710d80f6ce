import { randomUUID } from 'node:crypto'
import { EventEmitter, once } from 'node:events'
import { type FSWatcher, watch } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { Refusal } from '../refusal.js'
import { type BuiltSite, buildSite } from './build.js'
import type { BuildOptions } from './options.js'
import type { DocumentCache } from './project.js'
import { isLitter, type SourceTree } from './source-tree.js'

/** An editor saves a file in several steps. */
const SETTLING_TIME = 30

/** Keeps a site built, in memory, while its files change. */
export class SitePreview {
  site: BuiltSite = { files: new Map(), spoiled: [], problems: [] }
  /** Changes with each build. */
  version = ''

  private readonly tree: SourceTree
  private readonly cache: DocumentCache = new Map()
  private readonly builds = new EventEmitter().setMaxListeners(0)
  /** Each folder has its own watcher: on Linux, Node's recursive one loses a file that is saved by renaming. */
  private readonly watchers = new Map<string, FSWatcher | undefined>()
  private options: BuildOptions = {}
  private timer: NodeJS.Timeout | undefined

  constructor(
    folder: SourceTree,
    private readonly onBuilt: (site: BuiltSite) => void,
  ) {
    const { root } = folder
    this.tree = {
      root,
      list: (name) => {
        this.watch(resolve(root, name))
        return folder.list(name)
      },
      read: (name) => {
        this.watch(dirname(resolve(root, name)))
        return folder.read(name)
      },
    }
  }

  start(options: BuildOptions): void {
    this.options = { ...options, showsDrafts: true, cache: this.cache }
    this.build()
  }

  /** Resolves once there is another build than `version`, or when `signal` aborts. */
  async waitForChange(version: string, signal: AbortSignal): Promise<void> {
    if (version === this.version) await once(this.builds, 'built', { signal }).catch(() => {})
  }

  close(): void {
    clearTimeout(this.timer)
    for (const watcher of this.watchers.values()) watcher?.close()
    this.watchers.clear()
  }

  private build(): void {
    // Folders come and go, so each build watches those that it reads.
    this.close()
    try {
      this.site = buildSite([this.tree], this.options)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      this.site = { ...this.site, problems: [{ severity: 'error', message: error.message }] }
    }
    this.version = randomUUID()
    this.builds.emit('built')
    this.onBuilt(this.site)
  }

  private watch(folder: string): void {
    if (this.watchers.has(folder)) return
    this.watchers.set(folder, undefined)
    try {
      const watcher = watch(folder, (_, name) => {
        if (name && isLitter(name)) return
        clearTimeout(this.timer)
        this.timer = setTimeout(() => this.build(), SETTLING_TIME)
      })
      this.watchers.set(
        folder,
        watcher.on('error', () => watcher.close()),
      )
    } catch {
      // It does not exist yet, and its parent will see it come.
      this.watch(dirname(folder))
    }
  }
}
