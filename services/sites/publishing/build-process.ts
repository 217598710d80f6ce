import { fork } from 'node:child_process'
import { Refusal, type RefusalKind } from '../../refusal.js'
import type { Problem } from '../problems.js'
import { BUILD_LIMITS, type Files } from './limits.js'
import type { Post } from './posts.js'

export interface BuildJob {
  sources: Files
  siteUrl: string
  calendarsUrl: string
  now: number
}

export interface Build {
  files: Map<string, { hash: string; body: Uint8Array }>
  posts: Post[]
  problems: readonly Problem[]
}

/** A failure with a `kind` was a refusal. */
export type BuildReport = { build: Build } | { kind?: RefusalKind; message: string }

/** Builds in a process of its own, which can be stopped at any point, and whose lack of memory ends nothing else. */
export async function buildInProcess(job: BuildJob, { seconds, heapMiB } = BUILD_LIMITS): Promise<Build> {
  const child = fork(new URL('./build-main.js', import.meta.url), [String(seconds)], {
    execArgv: [`--max-old-space-size=${heapMiB}`],
    serialization: 'advanced',
    stdio: 'ignore',
    timeout: seconds * 1000,
    killSignal: 'SIGKILL',
  })
  const report = await new Promise<BuildReport>((resolve) => {
    child.on('message', (report: BuildReport) => resolve(report))
    child.on('error', ({ message }) => resolve({ kind: 'unavailable', message: `Cannot run the build: ${message}` }))
    child.on('exit', (code) => {
      if (code === 1) return resolve({ message: 'The build crashed' })
      const limit = child.killed ? `${seconds} seconds` : `${heapMiB} MiB of memory`
      const message = `The build needs more than the limit of ${limit}; look for a rule or a pattern that repeats itself`
      resolve({ kind: 'too-large', message })
    })
    // If the job cannot be sent, the process has ended, and that is reported.
    child.send(job, () => {})
  }).finally(() => child.kill('SIGKILL'))
  if ('build' in report) return report.build
  throw report.kind ? new Refusal(report.kind, report.message) : new Error(report.message)
}
