// Members PUT match results, and the club posts each one with a picture. A mention gets the results as its answer.
import sharp from 'sharp'
import { Application, type Body, created, Resource, represent } from 'turnout'
import { startServer, type TurnoutServer } from 'turnout/server'
import { z } from 'zod'

const Match = z.object({ opponent: z.string().regex(/^[\p{L}\d ]{1,40}$/u), us: z.int().min(0), them: z.int().min(0) })
type Match = z.infer<typeof Match>

const describe = ({ opponent, us, them }: Match) => `${us}-${them} against ${opponent}`

/** A bar, green for our share of the points. */
function chart({ us, them }: Match) {
  const bar = `<rect width="600" height="120" fill="#ccc"/><rect width="${(600 * us) / (us + them || 1)}" height="120" fill="green"/>`
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="600" height="120">${bar}</svg>`
  return sharp(Buffer.from(svg)).png().toBuffer()
}

class Result extends Resource<{ id: string }, TurnoutServer> {
  private readonly results = this.context.data<Match>('results')
  private stored: { value: Match; version: string } | undefined

  override allowedMethods = () => ['GET', 'PUT']
  override isAuthorized = async () =>
    this.request.isSafe || (await this.context.authenticate(this.request)) !== undefined
  override preconditionRequired = () => this.stored !== undefined
  override generateEtag = () => this.stored?.version
  override contentTypesProvided = () => ({ 'application/json': () => this.stored?.value })
  override contentTypesAccepted = () => ({ 'application/json': (body: Body) => this.save(body) })

  override async resourceExists() {
    this.stored = await this.results.get(this.params.id)
    return this.stored !== undefined
  }

  private async save(body: Body) {
    const match = await body.json(Match)
    await this.results.put(this.params.id, match)
    const attach = [{ name: 'score.png', bytes: await chart(match), alt: `A bar that shows ${describe(match)}` }]
    await this.context
      .actor('club')
      .post({ text: `${this.stored ? 'Correction' : 'Result'}: ${describe(match)}`, attach })
    return this.stored
      ? represent()
      : created(new URL(`results/${encodeURIComponent(this.params.id)}`, this.context.url))
  }
}

const server = await startServer({
  routes: (server) => new Application().route('/results/:id', Result, server),
  handleSignals: true,
})
const club = server.actor('club')
await club.onMention(async (post) => {
  const lines = (await server.data<Match>('results').list()).map(({ value }) => describe(value))
  await club.post({ text: lines.join('\n') || 'No results yet.', replyTo: post.id })
})
console.log(`${server.url}results/`)
