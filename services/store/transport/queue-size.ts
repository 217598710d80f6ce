import type { Reader } from '../store.js'

/** How many deliveries are still to be made, and how many were given up and are still listed. */
export async function queueSize({ sql }: Reader): Promise<{ waiting: number; failed: number }> {
  const rows = await sql
    .selectFrom('deliveries')
    .select(({ fn }) => ['state', fn.countAll().as('count')])
    .where('state', '!=', 'done')
    .groupBy('state')
    .execute()
  const size = { waiting: 0, failed: 0 }
  for (const { state, count } of rows) size[state === 'failed' ? 'failed' : 'waiting'] += Number(count)
  return size
}
