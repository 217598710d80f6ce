/** Passes the chunks on. `check` is told the size so far before each, and ends the reading by throwing. */
export async function* countedChunks(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  check: (size: number) => void,
): AsyncGenerator<Uint8Array> {
  let size = 0
  for await (const chunk of chunks) {
    size += chunk.length
    check(size)
    yield chunk
  }
}
