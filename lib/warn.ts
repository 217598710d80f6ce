const given = new Set<string>()

/** Tells the developer, once, of a mistake that cannot be an error because released programs run with it. */
export function warn(message: string): void {
  if (given.has(message)) return
  given.add(message)
  process.emitWarning(message, 'TurnoutWarning')
}
