// A server that answers each message with its memory in bytes: now, and at its peak.
import { runServer } from '#bin/server'
import { resolveConfig } from '#services/config/config'

const { services } = await runServer(resolveConfig(JSON.parse(process.argv[2])))
const { actors, tokens } = services.federation
const actor = (await actors.find('ann')) ?? (await actors.create({ name: 'ann' }))
process.on('message', () =>
  process.send({ now: process.memoryUsage.rss(), peak: process.resourceUsage().maxRSS * 1024 }),
)
process.on('disconnect', () => process.exit())
process.send(await tokens.add(actor, String(process.pid)))
