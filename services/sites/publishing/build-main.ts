// The program that `buildInProcess` runs for one site.
import { runInNewContext } from 'node:vm'
import { lookup } from 'mime-types'
import { fingerprintBytes } from '../../fingerprint.js'
import { loadSanitiser } from '../../markup/sanitise.js'
import { withoutGps } from '../../media/gps/strip-gps.js'
import { Refusal, refusalIn } from '../../refusal.js'
import { buildSite } from '../build.js'
import { contentOf } from '../folder.js'
import { memoryTree } from '../source-tree.js'
import type { Build, BuildJob, BuildReport } from './build-process.js'
import { checkSizes } from './limits.js'
import { postsOf } from './posts.js'

/** The parent stops this process in time. If the parent was killed, a loop must still end. */
function withinTime<Result>(work: () => Result): Result {
  return runInNewContext('work()', { work }, { timeout: (Number(process.argv[2]) + 5) * 1000 })
}

async function build({ sources, ...options }: BuildJob): Promise<Build> {
  const built = withinTime(() => buildSite([memoryTree(sources)], options))
  const { problems } = built
  const files: Build['files'] = new Map()
  if (problems.some(({ severity }) => severity === 'error')) return { files, posts: [], problems }
  const contents = [...built.files].map(([path, file]) => ({ path, content: contentOf(file) }))
  checkSizes(
    'built',
    contents.map(({ path, content }) => ({ path, size: Buffer.byteLength(content) })),
  )
  for (const { path, content } of contents) {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content
    const body = await served(path, bytes)
    files.set(path, { hash: await fingerprintBytes(body), body })
  }
  const sanitise = await loadSanitiser()
  return { files, posts: withinTime(() => postsOf(built.site, sanitise)), problems }
}

async function served(path: string, bytes: Uint8Array): Promise<Uint8Array> {
  const type = lookup(path) || ''
  if (!/^(image|video|audio)\/|\/(mp4|ogg)$/.test(type)) return bytes
  return withoutGps(bytes, type).catch((error: unknown) => {
    throw refusalIn(path, error)
  })
}

async function run(job: BuildJob): Promise<BuildReport> {
  try {
    return { build: await build(job) }
  } catch (error) {
    if (!(error instanceof Refusal)) return { message: String(error) }
    if (error.kind === 'too-large') return { kind: error.kind, message: error.message }
    // The project's configuration cannot be read, or a file cannot be served.
    return { build: { files: new Map(), posts: [], problems: [{ severity: 'error', message: error.message }] } }
  }
}

process.once('message', async (job: BuildJob) => process.send?.(await run(job)))
process.once('disconnect', () => process.exit())
