import { buffer } from 'node:stream/consumers'
import { wireMedia } from '#bin/wiring/media'
import { resolveConfig } from '#services/config/config'
import { createLogger } from '#services/logging/logger'
import { TestClock } from './clock.js'
import { temporaryFolder } from './folder.js'
import { testStore } from './store.js'

/** Gives a function that uploads bytes, and gives their attachment with the bytes as they are `stored`. */
export async function uploader(t) {
  const config = resolveConfig({ media_path: ['media', temporaryFolder()] })
  const store = await testStore(t)
  const { library } = wireMedia({ config, store, clock: new TestClock(), logger: createLogger('none') })
  const ann = { name: 'ann' }
  return async (bytes, type) => {
    const attachment = await library.add(ann, { name: 'a', type, read: () => [bytes] })
    const { original } = await library.find(ann, 'a')
    return { ...attachment, stored: await buffer(await original.read(0, original.length)) }
  }
}
