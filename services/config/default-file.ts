import { mkdir, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { fileRefusal } from '../file-refusal.js'

const DEFAULT_FILE = `// Turnout's configuration: JSON with comments. Relative paths start at the working directory.
// An environment variable overrides any key: TURNOUT_ROOT_IRI, TURNOUT_HTTP__PORT.
{
  // The public address, and the start of every IRI. It cannot change once there is data.
  // root_iri: "https://social.example.org/",

  // Plain HTTP, for trying Turnout out or for serving behind a proxy.
  http: { host: "localhost", port: 10000 },

  // Proxies whose Forwarded and X-Forwarded-For fields are believed.
  // trusted_proxies: ["127.0.0.1", "::1"],

  // TLS, on all interfaces unless a host is given.
  // https: { cert_file: "fullchain.pem", key_file: "privkey.pem", port: 443 },

  // The folder of the SQLite database, or else PostgreSQL.
  storage_root: "turnout-data",
  // database_url: "postgres://turnout@localhost/turnout",

  // Uploads: their path under root_iri, and their folder. Without this key they are off.
  media_path: ("media", "turnout-data/media"),

  // Keep uploads in a bucket instead of that folder.
  // s3: { endpoint: "https://s3.example.org", bucket: "turnout", access_key_id: "ID", secret_access_key: "SECRET" },

  // One of debug, info, warning, error, app, none.
  log_level: "info",

  // Seconds that a document from another server stays fresh.
  cache_delay: 3600,

  // May an actor announce the same thing twice?
  allow_multiple_announcements: false,

  // May outgoing requests reach loopback and private addresses, and federate over plain HTTP?
  allow_private_addresses: false,

  // Strangers' own event queries and failed logins, per client and minute. false turns the limit off.
  rate_limit: 60,

  // Also accept bearer JWTs from an identity provider.
  // auth: { issuer: "https://id.example.org/", audience: "turnout", jwks_uri: "https://id.example.org/jwks" },

  // Prometheus metrics, on a listener of their own.
  // metrics: { host: "localhost", port: 9464 },

  // A folder with your replacements for page templates.
  // templates_dir: "templates",

  events: {
    time_zone: "UTC", // of times that name no zone
    ttl: 60, // minutes that a source stays fresh
    public_queries: true, // may strangers run their own queries?
    // allow: ["https://example.org/feeds/"], // fetch only sources that start like this
  },

  limits: {
    document_bytes: 1048576, // an activity or a query: 1 MiB
    feed_bytes: 33554432, // a feed or calendar file: 32 MiB
    upload_bytes: 104857600, // one upload: 100 MiB
    actor_bytes: 10737418240, // all of one actor's uploads: 10 GiB
    image_pixels: 100000000,
    fetch_seconds: 10, // one outgoing request
    sources: 100, // in a query
    occurrences: 20000, // of a repeating event
    events: 250000, // in a result
  },
}
`

/** Writes a commented configuration that says what the defaults are. It may come to hold secrets, so it is private. */
export async function writeDefaultConfig(file: string): Promise<void> {
  try {
    await mkdir(dirname(file), { recursive: true })
    await writeFile(file, DEFAULT_FILE, { flag: 'wx', mode: 0o600 })
  } catch (error) {
    throw fileRefusal(error, `Did not write ${file}`)
  }
}
