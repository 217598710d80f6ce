import { createPublicKey } from 'node:crypto'
import { readdir, readFile, stat } from 'node:fs/promises'
import { basename, join, relative, resolve, sep } from 'node:path'
import type { Config } from '../config/config.js'
import type { Iris } from '../federation/iris.js'
import { ACTOR_TYPES } from '../federation/vocabulary/activity-types.js'
import { ACTIVITY_STREAMS, type AsObject, idOf, objectOf, valuesOf } from '../federation/vocabulary/document.js'
import { readTurtle } from '../federation/vocabulary/rdf.js'
import { type GraphNode, treeOf } from '../federation/vocabulary/tree.js'
import { validate } from '../federation/vocabulary/validate.js'
import { fileRefusal } from '../file-refusal.js'
import { Refusal } from '../refusal.js'
import { decodeText } from '../text/decode.js'

export const KEY_FILE = '.privkey.crt'

export function graphFileOf(config: Config): string {
  return config.dir_graph_file ?? '.graph.ttl'
}

export interface TapsIdentity {
  name: string
  profile: AsObject
  privateKeyPem: string
  keyId?: string
}

/** A file, by its path inside the folder, with what it describes or why that is not known. */
export type TapsFile = { path: string } & ({ document: AsObject } | { problem: string })

/** The folder in which TAPS keeps one actor. It is only read. */
export class ActorFolder {
  private readonly graphFile: string

  constructor(
    private readonly folder: string,
    private readonly config: Config,
    private readonly iris: Iris,
  ) {
    this.graphFile = graphFileOf(config)
  }

  async identity(): Promise<TapsIdentity> {
    const profile = await this.profile().catch((error) => {
      if (!(error instanceof Refusal)) throw error
      const hint = error.kind === 'missing' ? ". Name one actor's folder, such as taps-root/actors/NAME" : ''
      throw new Refusal(error.kind, `${join(this.folder, this.graphFile)}: ${error.message}${hint}`)
    })
    const name = this.iris.actorName(profile.id ?? '')
    if (name === undefined) {
      const expected = this.iris.actor('NAME')
      throw new Refusal('invalid', `The actor is ${profile.id}, not ${expected}: set root_iri as it was for TAPS`)
    }
    const privateKeyPem = await readText(join(this.folder, KEY_FILE), `Cannot read ${join(this.folder, KEY_FILE)}`)
    if (areMismatchedKeys(privateKeyPem, objectOf(profile.publicKey)?.publicKeyPem)) {
      throw new Refusal('invalid', `${KEY_FILE} is not the key that ${this.graphFile} publishes: restore the right one`)
    }
    const keyId = idOf(profile.publicKey)
    return { name, profile, privateKeyPem, keyId: keyId?.startsWith('_:') ? undefined : keyId }
  }

  /** Every file but the profile and the key. `actor` is the IRI that their paths continue. */
  async files(actor: string): Promise<TapsFile[]> {
    const entries = await readdir(this.folder, { recursive: true, withFileTypes: true }).catch((error) => {
      throw fileRefusal(error, `Cannot list ${this.folder}`)
    })
    const paths = entries
      .filter((entry) => !entry.isDirectory())
      .map((entry) => relative(this.folder, join(entry.parentPath, entry.name)).replaceAll(sep, '/'))
      .filter((path) => path !== this.graphFile && path !== KEY_FILE)
    const files: TapsFile[] = []
    for (const path of paths.sort()) {
      try {
        files.push({ path, document: await this.document(path, actor) })
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        // Turtle's parser quotes what it stumbles on, which may be a token.
        const isOther = error.kind === 'malformed' && !path.endsWith('.ttl')
        files.push({ path, problem: isOther ? 'It is not Turtle' : error.message })
      }
    }
    return files
  }

  private async profile(): Promise<AsObject> {
    const base = this.iris.actor(basename(resolve(this.folder)))
    const nodes = await readTurtle(await readText(join(this.folder, this.graphFile), 'Cannot read it'), base)
    const actors = nodes.filter(isActor).map((node) => node['@id'])
    if (actors.length === 0) throw new Refusal('invalid', 'It describes no actor')
    return checkedTree(nodes, base, actors.includes(base) ? base : actors[0])
  }

  private async document(path: string, actor: string): Promise<AsObject> {
    const file = join(this.folder, path)
    const found = await stat(file).catch(() => undefined)
    if (!found?.isFile()) throw new Refusal('unsupported', 'It is not a plain file')
    if (found.size > this.config.limits.feed_bytes) throw new Refusal('too-large', 'It is over limits.feed_bytes')
    const subject = basename(path) === this.graphFile ? path.replace(/\/[^/]*$/, '') : path.replace(/\.ttl$/, '')
    const base = `${actor}/${subject}`
    return checkedTree(await readTurtle(await readText(file, 'Cannot read it'), base), base, base)
  }
}

async function readText(file: string, failed: string): Promise<string> {
  return decodeText(await readFile(file).catch((error) => Promise.reject(fileRefusal(error, failed))))
}

function checkedTree(nodes: GraphNode[], base: string, root: unknown): AsObject {
  if (nodes.length === 0) throw new Refusal('invalid', 'It describes nothing')
  const document = treeOf(nodes, { base, from: 'server' }, root)
  validate(document, 'server')
  return document
}

function isActor(node: GraphNode): boolean {
  return ACTOR_TYPES.some((type) => valuesOf(node['@type']).includes(`${ACTIVITY_STREAMS}#${type}`))
}

/** True only if both keys can be read: a private key that cannot is refused later, and the public one is not needed. */
function areMismatchedKeys(privatePem: string, publicPem: unknown): boolean {
  try {
    return !createPublicKey(privatePem).equals(createPublicKey(String(publicPem)))
  } catch {
    return false
  }
}
