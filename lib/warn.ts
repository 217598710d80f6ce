/** The remedy for whatever comes from a second copy of the engine. */
export const OTHER_COPY =
  "comes from another copy of Turnout: import everything from one package, which beside turnout/server is 'turnout', not 'turnout-engine'"

const given = new Set<string>()

/** Tells the developer, once, of a mistake that cannot be an error because released programs run with it. */
export function warn(message: string): void {
  if (given.has(message)) return
  given.add(message)
  process.emitWarning(message, 'TurnoutWarning')
}
