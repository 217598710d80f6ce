// An album that anyone may read, and that takes any image from whoever has its token.
import { createHash, randomUUID } from 'node:crypto'
import type { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { Application, type Body, Resource } from 'turnout'

interface StoredPhoto {
  type: string
  bytes: Buffer
  hash: string
}

const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest('base64url')

class Album {
  private readonly photos = new Map<string, StoredPhoto>()

  constructor(readonly token: string) {}

  /** Comparing hashes keeps the time taken from telling how much of a guess was right. */
  admits(authorization = '') {
    return sha256(authorization) === sha256(`Bearer ${this.token}`)
  }

  async find(name: string) {
    return this.photos.get(name)
  }

  async save(name: string, type: string, stream: Readable) {
    const bytes = await buffer(stream)
    this.photos.set(name, { type, bytes, hash: sha256(bytes) })
  }
}

class Photo extends Resource<{ name: string }, Album> {
  private photo: StoredPhoto | undefined

  override allowedMethods() {
    return ['GET', 'PUT']
  }

  override maxBodyBytes() {
    return 20 * 2 ** 20
  }

  override isAuthorized() {
    return this.request.isSafe || this.context.admits(this.request.header('authorization'))
  }

  override async resourceExists() {
    this.photo = await this.context.find(this.params.name)
    return this.photo !== undefined
  }

  override generateEtag() {
    return this.photo?.hash
  }

  override contentTypesProvided() {
    this.headers.set('content-security-policy', 'sandbox') // an uploaded SVG must run no script
    return this.photo ? { [this.photo.type]: () => this.photo?.bytes } : {}
  }

  override contentTypesAccepted() {
    return { 'image/*': (body: Body) => this.context.save(this.params.name, body.type, body.stream()) }
  }
}

const album = new Album(process.env.TOKEN ?? randomUUID())
const server = await new Application()
  .route('/photos/:name', Photo, album)
  .listen({ port: Number(process.env.PORT ?? 8080) })
console.log(
  `curl -T cat.jpg -H 'Content-Type: image/jpeg' -H 'Authorization: Bearer ${album.token}' ${server.url}photos/`,
)
