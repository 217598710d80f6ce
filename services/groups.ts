/** Adds a value to its key's group. `Map.groupBy` needs Node 21, and could not be paused. */
export function append<Key, Value>(groups: Map<Key, Value[]>, key: Key, value: Value): void {
  const group = groups.get(key)
  if (group) group.push(value)
  else groups.set(key, [value])
}
