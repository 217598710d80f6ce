// The RealWorld API (https://realworld-docs.netlify.app), but for its errors, which are RFC 9457 problems.
import { Application, openapi, Resource } from 'turnout'
import * as R from './resources.js'
import { Store } from './store.js'

const store = new Store()
const api = new Application()
  .route('/users', R.Users, store)
  .route('/users/login', R.Login, store)
  .route('/user', R.Me, store)
  .route('/profiles/:username', R.Profile, store)
  .route('/profiles/:username/follow', R.Follow, store)
  .route('/articles', R.Articles, store)
  .route('/articles/feed', R.Feed, store)
  .route('/articles/:slug', R.OneArticle, store)
  .route('/articles/:slug/favorite', R.Favorite, store)
  .route('/articles/:slug/comments', R.Comments, store)
  .route('/articles/:slug/comments/:id', R.OneComment, store)
  .route('/tags', R.Tags, store)

const document = openapi(api, {
  info: { title: 'Conduit', version: '1' },
  servers: [{ url: '/api' }],
  securitySchemes: { token: { type: 'apiKey', in: 'header', name: 'Authorization' } },
})

class Document extends Resource {
  override contentTypesProvided() {
    return { 'application/json': () => document }
  }
}

const app = new Application().mount('/api', api).route('/openapi.json', Document)
const server = await app.listen({ port: process.env.PORT ?? 8080 })
console.log(`${server.url}api`)
