// The program that `DecoderProcess` runs for one image.
import { Refusal } from '../../refusal.js'
import type { Job, Report } from './decoder-process.js'
import { describe, heicToJpeg } from './decoding.js'

async function run({ task, file }: Job): Promise<Report<unknown>> {
  try {
    return { result: await { describe, heicToJpeg }[task](file) }
  } catch (error) {
    return error instanceof Refusal ? { kind: error.kind, message: error.message } : { message: String(error) }
  }
}

process.once('message', async (job: Job) => process.send?.(await run(job)))
process.once('disconnect', () => process.exit())
