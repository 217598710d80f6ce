import { readFile } from 'node:fs/promises'
import { parentPort, workerData } from 'node:worker_threads'
import decode from 'heic-decode'

const { width, height, data } = await decode({ buffer: await readFile(workerData) })
// The cast: heic-decode allocates the pixels itself, so their memory is not shared and can be handed over.
parentPort?.postMessage({ width, height, data }, [data.buffer as ArrayBuffer])
