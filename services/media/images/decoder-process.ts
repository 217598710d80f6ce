import { fork } from 'node:child_process'
import { Semaphore } from '../../concurrency/semaphore.js'
import { Refusal, type RefusalKind } from '../../refusal.js'
import type * as decoding from './decoding.js'

const MAX_SECONDS = 30

type Task = keyof Results
interface Results {
  /** Nothing, if it would take too much memory. */
  describe: decoding.Picture | undefined
  heicToJpeg: Buffer
}

export interface Job {
  task: Task
  file: decoding.ImageFile
}

/** A failure with a `kind` was a refusal. */
export type Report<Value> = { result: Value } | { kind?: RefusalKind; message: string }

/**
 * Decodes in a process of its own, one image at a time. Unlike a thread, a process can be stopped in the middle of
 * native code, and gives back all of its memory.
 */
export class DecoderProcess {
  private readonly oneAtATime = new Semaphore(1)

  async run<Name extends Task>(task: Name, file: decoding.ImageFile): Promise<Results[Name]> {
    const report = await this.oneAtATime.run(() => reportOf<Results[Name]>({ task, file }))
    if ('result' in report) return report.result
    throw report.kind ? new Refusal(report.kind, report.message) : new Error(report.message)
  }
}

function reportOf<Value>(job: Job): Promise<Report<Value>> {
  const child = fork(new URL('./decoder-main.js', import.meta.url), {
    execArgv: [],
    serialization: 'advanced',
    stdio: 'ignore',
    timeout: MAX_SECONDS * 1000,
    killSignal: 'SIGKILL',
  })
  return new Promise<Report<Value>>((resolve) => {
    const tooHard = `The image cannot be decoded in ${MAX_SECONDS} seconds and the memory that is free: make it simpler`
    child.on('message', (report: Report<Value>) => resolve(report))
    child.on('exit', (_code, signal) =>
      resolve(signal === 'SIGKILL' ? { kind: 'too-large', message: tooHard } : { message: 'The decoder crashed' }),
    )
    child.on('error', ({ message }) =>
      resolve({ kind: 'unavailable', message: `Cannot run the image decoder: ${message}` }),
    )
    child.send(job)
  }).finally(() => child.kill('SIGKILL'))
}
