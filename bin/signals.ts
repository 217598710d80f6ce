import type { Server } from '../lib/index.js'
import type { Services } from '../services/services.js'

/** Milliseconds that running requests have to finish when the server stops. */
export const GRACE = 20_000
/** Milliseconds for handing back deliveries and closing the store. */
const CLOSING = 8000

/**
 * Resolves at SIGINT or SIGTERM. The second signal finds no listener, and so ends the process at once.
 * After `cancel`, signals are no longer caught.
 */
export function stopSignal(): { received: Promise<void>; cancel(): void } {
  let stop = (): void => {}
  const cancel = (): void => void process.off('SIGINT', stop).off('SIGTERM', stop)
  const received = new Promise<void>((resolve) => {
    stop = (): void => {
      cancel()
      resolve()
    }
  })
  process.on('SIGINT', stop).on('SIGTERM', stop)
  return { received, cancel }
}

/** Lets running requests finish, closes the server, and ends the process. */
export async function closeAndExit(server: Server & { services: Services }): Promise<void> {
  exitAfter(GRACE + CLOSING, () => {
    server.services.logger.error('Stopped before the database had answered')
    return 1
  })
  await server.close()
  // A request that ran past the grace period, or a program's own timer, can still keep the process alive.
  exitAfter(100, () => undefined)
}

/** Ends the process, if it has not ended by itself by then. */
function exitAfter(delay: number, status: () => number | undefined): void {
  setTimeout(() => process.exit(status()), delay).unref()
}
