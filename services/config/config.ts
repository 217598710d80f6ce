import { z } from 'zod'

const MiB = 2 ** 20
const count = z.number().int().positive()
const port = z.number().int().min(0).max(65535)

const settings = z.object({
  root_iri: z.url({ protocol: /^https?$/ }).optional(),
  http: z.object({ host: z.string().default('localhost'), port: port.default(10000) }).optional(),
  https: z
    .object({
      cert_file: z.string(),
      key_file: z.string(),
      ca_file: z.string().optional(),
      host: z.string().optional(),
      port: port.default(10000),
    })
    .optional(),
  metrics: z.object({ host: z.string().default('localhost'), port }).optional(),
  storage_root: z.string().default('turnout-data'),
  database_url: z.string().optional(),
  media_path: z.tuple([z.string(), z.string()]).optional(),
  s3: z
    .object({
      endpoint: z.url(),
      region: z.string().default('us-east-1'),
      bucket: z.string(),
      access_key_id: z.string(),
      secret_access_key: z.string(),
    })
    .optional(),
  cache_delay: z.number().min(0).default(3600),
  log_level: z.enum(['none', 'debug', 'info', 'warning', 'error', 'app']).default('info'),
  allow_multiple_announcements: z.boolean().default(false),
  allow_private_addresses: z.boolean().default(false),
  trusted_proxies: z.array(z.string()).default([]),
  rate_limit: z.union([count, z.literal(false)]).default(60),
  auth: z
    .object({ issuer: z.string(), audience: z.string(), jwks_uri: z.url(), actor_claim: z.string().default('sub') })
    .optional(),
  events: z
    .object({
      time_zone: z.string().default('UTC'),
      ttl: z.number().min(0).default(60),
      allow: z.array(z.string()).optional(),
      public_queries: z.boolean().default(true),
    })
    .prefault({}),
  templates_dir: z.string().optional(),
  limits: z
    .object({
      document_bytes: count.default(MiB),
      feed_bytes: count.default(32 * MiB),
      upload_bytes: count.default(100 * MiB),
      image_pixels: count.default(100_000_000),
      actor_bytes: count.default(10 * 1024 * MiB),
      fetch_seconds: z.number().positive().default(10),
      sources: count.default(100),
      occurrences: count.default(20_000),
      events: count.default(250_000),
    })
    .prefault({}),
})

/** What a configuration file may say. */
export type Settings = z.input<typeof settings>

/** Settings with every default filled in. `root_iri` ends in a slash, and `http` or `https` is set. */
export type Config = z.output<typeof settings> & { root_iri: string }

export function resolveConfig(input: Settings): Config {
  const parsed = settings.parse(input)
  const http = parsed.http ?? (parsed.https ? undefined : { host: 'localhost', port: 10000 })
  const root = parsed.root_iri ?? (http ? `http://localhost:${http.port}/` : `https://localhost:${parsed.https?.port}/`)
  return { ...parsed, http, root_iri: new URL(root).href.replace(/\/?$/, '/') }
}
