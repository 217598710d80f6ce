/** Yields the chunks. Before each, `check` gets the total size so far, and may throw to stop the reading. */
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
