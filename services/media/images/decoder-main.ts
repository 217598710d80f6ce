// The program that `DecoderProcess` runs for one image.
import { Refusal } from '../../refusal.js'
import type { Job, Report } from './decoder-process.js'
import { describe, heicToJpeg } from './decoding.js'

/** Enough for a progressive JPEG of 48 megapixels. */
const MAX_BYTES = 384 * 2 ** 20

/** Resolves once this process is too large. sharp decodes on other threads, so the timer runs meanwhile. */
function overBudget(): Promise<undefined> {
  return new Promise((resolve) => setInterval(() => process.memoryUsage.rss() > MAX_BYTES && resolve(undefined), 5))
}

async function run({ task, file }: Job): Promise<Report<unknown>> {
  try {
    // An image can do without its preview, but a HEIC is stored only as a JPEG.
    return { result: await (task === 'describe' ? Promise.race([describe(file), overBudget()]) : heicToJpeg(file)) }
  } catch (error) {
    return error instanceof Refusal ? { kind: error.kind, message: error.message } : { message: String(error) }
  }
}

process.once('message', async (job: Job) => process.send?.(await run(job)))
process.once('disconnect', () => process.exit())
