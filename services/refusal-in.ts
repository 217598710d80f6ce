import { Refusal } from './refusal.js'

/** Puts `place` before a refusal's message. Other errors stay as they are. */
export function refusalIn(place: string, error: unknown): unknown {
  return error instanceof Refusal ? new Refusal(error.kind, `${place}: ${error.message}`, { cause: error }) : error
}
