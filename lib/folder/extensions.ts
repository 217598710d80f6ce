import { extname } from 'node:path'

// biome-ignore format: a table
const EXTENSIONS = {
  'text/html': 'html htm', 'text/css': 'css', 'text/javascript': 'js mjs cjs', 'text/plain': 'txt', 'text/csv': 'csv',
  'text/markdown': 'md', 'text/calendar': 'ics', 'text/vcard': 'vcf', 'text/vtt': 'vtt', 'text/turtle': 'ttl',
  'application/json': 'json map', 'application/ld+json': 'jsonld', 'application/geo+json': 'geojson',
  'application/manifest+json': 'webmanifest', 'application/yaml': 'yaml yml', 'application/xml': 'xml xsl',
  'application/xhtml+xml': 'xhtml', 'application/rss+xml': 'rss', 'application/atom+xml': 'atom',
  'application/wasm': 'wasm', 'application/pdf': 'pdf', 'application/epub+zip': 'epub', 'application/zip': 'zip',
  'application/gzip': 'gz tgz', 'application/x-tar': 'tar',
  'image/png': 'png', 'image/apng': 'apng', 'image/jpeg': 'jpg jpeg', 'image/gif': 'gif', 'image/webp': 'webp',
  'image/avif': 'avif', 'image/jxl': 'jxl', 'image/heic': 'heic', 'image/svg+xml': 'svg', 'image/bmp': 'bmp',
  'image/tiff': 'tif tiff', 'image/vnd.microsoft.icon': 'ico',
  'audio/mpeg': 'mp3', 'audio/mp4': 'm4a', 'audio/aac': 'aac', 'audio/ogg': 'ogg oga opus', 'audio/flac': 'flac',
  'audio/wav': 'wav', 'video/mp4': 'mp4 m4v', 'video/webm': 'webm', 'video/ogg': 'ogv', 'video/quicktime': 'mov',
  'application/vnd.apple.mpegurl': 'm3u8',
  'font/woff2': 'woff2', 'font/woff': 'woff', 'font/ttf': 'ttf', 'font/otf': 'otf',
}

const TYPES = new Map(
  Object.entries(EXTENSIONS).flatMap(([type, extensions]) =>
    extensions.split(' ').map((name) => [`.${name}`, type.startsWith('text/') ? `${type}; charset=utf-8` : type]),
  ),
)

/** The media type of a file, by its extension. `own` comes before the table. */
export function typeOfFile(name: string, own: Readonly<Record<string, string>> = {}): string {
  const extension = extname(name).toLowerCase()
  return own[extension] ?? TYPES.get(extension) ?? 'application/octet-stream'
}
