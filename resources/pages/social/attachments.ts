import {
  type AsObject,
  hasType,
  isObject,
  textOf,
  typesOf,
  valuesOf,
} from '../../../services/federation/vocabulary/document.js'
import { excerpt } from '../../../services/text/excerpt.js'
import { shownLink } from '../links.js'
import type { PageRenderer } from '../page-renderer.js'
import type { Values } from '../rendering/fill.js'

const MOST_ATTACHMENTS = 24
/** What all browsers show. Some of these names are not registered, but in use. */
const BROWSER_IMAGE =
  /^image\/(a?png|p?jpe?g|gif|webp|avif|svg\+xml|(x-ms-)?bmp|x-icon|vnd\.microsoft\.icon|\*)\s*(;|$)/i

interface Attachments {
  images: Values[]
  videos: Values[]
  sounds: Values[]
  /** Documents, and whatever is on another host. */
  files: Values[]
  /** The first image, for a link's preview. */
  cover?: string
}

/** Where a property leads: it may be an address, a Link, or an object whose `url` is either. */
export function addressOf(property: unknown): string | undefined {
  const [first] = valuesOf(property)
  if (isObject(first)) return addressOf(first.url ?? first.href ?? first.id)
  return typeof first === 'string' ? shownLink(first) : undefined
}

/** The address of an image that a browser can show: its own, or else its preview's. */
export function imageAddressOf(property: unknown): string | undefined {
  const [first] = valuesOf(property)
  if (!isObject(first)) return addressOf(first)
  const mediaType = mediaTypeOf(first)
  return mediaType === undefined || BROWSER_IMAGE.test(mediaType) ? addressOf(first) : imageAddressOf(first.icon)
}

export function attachmentsOf(post: AsObject, site: PageRenderer): Attachments {
  const found: Attachments = { images: [], videos: [], sounds: [], files: [] }
  const itself = hasType(post, 'Image', 'Video', 'Audio', 'Document') && post.url ? [post] : []
  for (const value of [...itself, ...valuesOf(post.attachment)].slice(0, MOST_ATTACHMENTS)) {
    const url = addressOf(value)
    if (!url) continue
    const object = isObject(value) ? value : {}
    // For Mobilizon, an event's own page is among its attachments too.
    if (hasType(object, 'Link') && url === addressOf(post.url)) continue
    const alt = excerpt(textOf(object, 'name'), 1500)
    const name = alt ?? excerpt(fileName(url))
    const kind = site.loadable(url) && kindOf(object)
    const preview = site.loadable(imageAddressOf(object.icon))
    const image = kind === 'image' && site.loadable(imageAddressOf(value))
    if (image) {
      const [width, height] = [object.width, object.height].map((size) => (typeof size === 'number' ? size : undefined))
      found.images.push({ image: { url, preview: preview ?? image, alt: name, width, height } })
      found.cover ??= image
    } else if (kind === 'video') found.videos.push({ video: { url, preview, alt } })
    else if (kind === 'audio') found.sounds.push({ sound: { url, alt } })
    else found.files.push({ file: { url, name, host: !site.loadable(url) && new URL(url).host } })
  }
  return found
}

function kindOf(object: AsObject): string | undefined {
  return (mediaTypeOf(object)?.split('/')[0] ?? typesOf(object)[0])?.toLowerCase()
}

function mediaTypeOf(object: AsObject): string | undefined {
  const [link] = valuesOf(object.url)
  const mediaType = (isObject(link) ? link.mediaType : undefined) ?? object.mediaType
  return typeof mediaType === 'string' ? mediaType : undefined
}

function fileName(url: string): string {
  const segment = new URL(url).pathname.split('/').at(-1) ?? ''
  try {
    return decodeURIComponent(segment) || url
  } catch {
    return segment
  }
}
