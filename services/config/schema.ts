import ipaddr from 'ipaddr.js'
import { z } from 'zod'
import { findZone } from '../time/named-zones.js'

const MiB = 2 ** 20
/** The first segments of the server's other routes. */
const TAKEN_PATHS = ['actors', 'actor', 'inbox', 'public', 'events', 'calendars', 'health', 'nodeinfo', '_site']

/** Each message finishes the sentence "KEY must be …". */
const text = z.string('text in double quotes').min(1, 'text that is not empty')
const flag = z.boolean('true or false')
const count = z.int('a whole number above 0').positive()
const port = z.int('a port number from 0 to 65535').min(0).max(65535)
const webUrl = z.url({ protocol: /^https?$/, error: 'an address that starts with https:// or http://', abort: true })
const group = <Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> =>
  z.object(shape, `a group in braces, with the keys ${Object.keys(shape).join(', ')}`)

const rootIri = webUrl.refine(
  (iri) => !/[?#]/.test(iri) && !new URL(iri).username && !new URL(iri).password,
  'an address with no user name, query or fragment',
)

const sourcePrefix = text.refine(
  (prefix) => /^(https?|webcals?):$/.test(URL.parse(prefix)?.protocol ?? '') && URL.parse(prefix)?.host,
  'an address that starts with https://, http:// or webcal://',
)

const mediaRoute = text
  .overwrite((path) => path.replace(/^\/+|\/+$/g, ''))
  .regex(/^[\w~-][\w.~-]*(\/[\w~-][\w.~-]*)*$/, 'a path of letters, digits and dashes, such as "media"')
  .refine((path) => !TAKEN_PATHS.includes(path.split('/')[0] ?? ''), 'a path that the server does not use already')

const addressRange = text.refine(
  (range) => ipaddr.isValid(range) || ipaddr.isValidCIDR(range),
  'an IP address or a range, such as "127.0.0.1" or "10.0.0.0/8"',
)

export const settingsSchema = group({
  root_iri: rootIri.optional(),
  http: group({ host: text.default('localhost'), port: port.default(10000) }).optional(),
  https: group({
    cert_file: text,
    key_file: text,
    ca_file: text.optional(),
    host: text.optional(),
    port: port.default(10000),
  }).optional(),
  metrics: group({ host: text.default('localhost'), port }).optional(),
  storage_root: text.default('turnout-data'),
  database_url: text.regex(/^postgres(ql)?:\/\//, 'an address that starts with postgres://').optional(),
  media_path: z
    .tuple([mediaRoute, text], 'a pair of a path and a folder, such as ("media", "turnout-data/media")')
    .optional(),
  s3: group({
    // The bucket and the key are added to its end.
    endpoint: webUrl.refine((url) => !/[?#]/.test(url), 'an address with no query or fragment'),
    region: text.default('us-east-1'),
    bucket: text,
    access_key_id: text,
    secret_access_key: text,
  }).optional(),
  cache_delay: z.number('a number of seconds, 0 or more').min(0).default(3600),
  log_level: z
    .enum(['none', 'debug', 'info', 'warning', 'error', 'app'], 'one of none, debug, info, warning, error, app')
    .default('info'),
  allow_multiple_announcements: flag.default(false),
  allow_private_addresses: flag.default(false),
  trusted_proxies: z.array(addressRange, 'a list of addresses, such as ["127.0.0.1"]').default([]),
  rate_limit: z.union([count, z.literal(false)], 'a whole number above 0, or false').default(60),
  auth: group({ issuer: text, audience: text, jwks_uri: webUrl, actor_claim: text.default('sub') }).optional(),
  events: group({
    time_zone: text.refine(findZone, 'a time zone, such as "Europe/Paris"').default('UTC'),
    ttl: z.number('a number of minutes, 0 or more').min(0).default(60),
    allow: z.array(sourcePrefix, 'a list of addresses, such as ["https://example.org/"]').optional(),
    public_queries: flag.default(true),
  }).prefault({}),
  templates_dir: text.optional(),
  limits: group({
    document_bytes: count.default(MiB),
    feed_bytes: count.default(32 * MiB),
    upload_bytes: count.default(100 * MiB),
    image_pixels: count.default(100_000_000),
    actor_bytes: count.default(10 * 1024 * MiB),
    // A timer of more than 24 days would fire at once.
    fetch_seconds: z.number('a number of seconds above 0').positive().max(86_400, 'at most 86400, a day').default(10),
    sources: count.default(100),
    occurrences: count.default(20_000),
    events: count.default(250_000),
  }).prefault({}),
  // TAPS's own folders. Only `dir_graph_file` has an effect: it names the profile that `actor import` reads.
  jsonld_cache_dir: z.string('text in double quotes').optional(),
  cache_dir: z.string('text in double quotes').optional(),
  process_dir: z.string('text in double quotes').optional(),
  dir_graph_file: text.optional(),
})
