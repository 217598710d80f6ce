/** Was `time` less than `span` ago? One in the future was not: the clock has been set back since. */
export function isRecent(time: number, span: number, now: number): boolean {
  return time <= now && now - time < span
}
