import { EVERYONE } from '../federation/documents/audience.js'
import { type Page, pageOf } from '../federation/documents/paging.js'
import { actorPart, objectPart } from '../federation/iris.js'
import { blocks } from '../federation/relations/blocks.js'
import { isActivity } from '../federation/vocabulary/activity-types.js'
import { idOf } from '../federation/vocabulary/document.js'
import { selectHiddenAbove, selectHiddenAmong } from '../store/accounts/hidden-replies.js'
import { holdsActivityAbout, holdsItem, selectItems } from '../store/federation/collections.js'
import { type StoredDocument, selectDocument, selectDocuments, selectReplies } from '../store/federation/documents.js'
import type { Reader } from '../store/store.js'

/** Strangers decide how large a thread is, so what one page reads is bounded. */
const MOST = { ancestors: 20, direct: 40, nested: 100 }

/** The public posts around a local post, as far as its author admits them. */
export interface Thread {
  /** What it answers, oldest first. */
  ancestors: StoredDocument[]
  /** Each reply is followed by those below it. A direct reply has depth 0. */
  replies: { post: StoredDocument; depth: number }[]
  /** Where its `replies` collection goes on with earlier direct replies. */
  older: Page['older']
  /** Replies below the direct ones were left out for their number. */
  isCut: boolean
}

export async function threadOf(reader: Reader, post: StoredDocument): Promise<Thread> {
  const collection = objectPart(post.iri, 'replies')
  const page = await pageOf((from, limit) => selectItems(reader, collection, [EVERYONE], from, limit), {}, MOST.direct)
  const listed = await selectDocuments(reader, page.items)
  const direct = page.items.toReversed().flatMap((iri) => listed.get(iri) ?? [])
  const { children, isCut } = await repliesBelow(reader, post, direct.filter(isPublicPost))
  const inOrder = (parent: string, depth: number): Thread['replies'] =>
    (children.get(parent) ?? [])
      .toSorted((one, other) => publishedAt(one) - publishedAt(other))
      .flatMap((reply) => [{ post: reply, depth }, ...inOrder(reply.iri, depth + 1)])
  return { ancestors: await ancestorsOf(reader, post), replies: inOrder(post.iri, 0), older: page.older, isCut }
}

async function ancestorsOf(reader: Reader, post: StoredDocument): Promise<StoredDocument[]> {
  const chain = [post]
  while (chain.length <= MOST.ancestors) {
    const parent = await selectDocument(reader, idOf(chain[0]?.document.inReplyTo) ?? '')
    if (!parent || !isPublicPost(parent) || chain.some(({ iri }) => iri === parent.iri)) break
    if ((await selectHiddenAbove(reader, post.owner, parent.iri)) || (await blocks(reader, post.owner, parent.owner)))
      break
    chain.unshift(parent)
  }
  return chain.slice(0, -1)
}

/** Reads level by level, so that a limit cuts the deepest replies. Gives the replies of each post by its IRI. */
async function repliesBelow(
  reader: Reader,
  root: StoredDocument,
  direct: StoredDocument[],
): Promise<{ children: Map<string, StoredDocument[]>; isCut: boolean }> {
  const children = new Map([[root.iri, direct], ...direct.map(({ iri }): [string, StoredDocument[]] => [iri, []])])
  let left = MOST.nested
  for (let level = direct; level.length > 0 && left >= 0; ) {
    const parents = new Map(level.map((post) => [post.iri, post]))
    const found = await selectReplies(reader, [...parents.keys()], left + 1)
    const candidates = found.slice(0, left).filter(isPublicPost)
    const hidden = await selectHiddenAmong(
      reader,
      root.owner,
      candidates.map(({ iri }) => iri),
    )
    left -= found.length
    level = []
    for (const reply of candidates) {
      const parent = parents.get(idOf(reply.document.inReplyTo) ?? '')
      if (!parent || children.has(reply.iri) || hidden.has(reply.iri)) continue
      if (!(await isAdmitted(reader, root.owner, parent, reply))) continue
      children.get(parent.iri)?.push(reply)
      children.set(reply.iri, [])
      level.push(reply)
    }
  }
  return { children, isCut: left < 0 }
}

/** The store also holds what only other local actors received. That must not get past the host's inbox policy. */
async function isAdmitted(
  reader: Reader,
  host: string,
  parent: StoredDocument,
  reply: StoredDocument,
): Promise<boolean> {
  if (reply.owner === host) return true
  if (await blocks(reader, host, reply.owner)) return false
  if (parent.owner === host) return holdsItem(reader, objectPart(parent.iri, 'replies'), reply.iri)
  const creation = { owner: reply.owner, types: ['Create'], object: reply.iri }
  return holdsActivityAbout(reader, actorPart(host, 'inbox'), creation)
}

export function isPublicPost({ readers, deletedAt, document }: StoredDocument): boolean {
  return readers.includes(EVERYONE) && deletedAt === undefined && !isActivity(document)
}

function publishedAt({ document }: StoredDocument): number {
  return Date.parse(String(document.published)) || Number.MAX_SAFE_INTEGER
}
