import { HttpError, JsonResource, type Operations, operation } from 'turnout'
import * as S from './schemas.js'
import type { Article, Comment, Store, User } from './store.js'

class Conduit<Params = object, Row = unknown> extends JsonResource<Params, Store, Row> {
  /** Who is asking, if anyone is. */
  reader: User | undefined

  get me(): User {
    if (!this.reader) throw new HttpError(401)
    return this.reader
  }
  override isAuthorized() {
    this.reader = this.context.userByToken(this.request.header('authorization')?.replace(/^Token /, ''))
    return this.reader !== undefined
  }
  override challenge() {
    return 'Token'
  }
}

export class Users extends JsonResource<object, Store> {
  static override operations: Operations<Users> = {
    POST: operation(
      { body: S.NewUser, response: S.OneUser, errors: [409], location: () => '/api/user' },
      (r, { body }) => r.context.register(body.user),
    ),
  }
}

export class Login extends JsonResource<object, Store> {
  static override operations: Operations<Login> = {
    POST: operation({ body: S.Login, response: S.OneUser, errors: [401] }, (r, { body }) => r.context.login(body.user)),
  }
}

export class Me extends Conduit {
  static override operations: Operations<Me> = {
    GET: operation({ response: S.OneUser }, (r) => ({ user: r.me })),
    PUT: operation({ body: S.UserChanges, response: S.OneUser, errors: [409] }, (r, { body }) =>
      r.context.editUser(r.me, body.user),
    ),
  }
}

export class Profile extends Conduit<{ username: string }, User> {
  static override operations: Operations<Profile> = {
    GET: operation({ anonymous: true, response: S.OneProfile }, (r) => r.context.showProfile(r.found, r.reader)),
  }
  override find() {
    return this.context.user(this.params.username)
  }
}

export class Follow extends Profile {
  static override operations: Operations<Follow> = {
    POST: operation({ response: S.OneProfile }, (r) => r.context.follow(r.found, r.me, true)),
    DELETE: operation({ response: S.OneProfile }, (r) => r.context.follow(r.found, r.me, false)),
  }
}

export class Articles extends Conduit {
  static override operations: Operations<Articles> = {
    GET: operation({ anonymous: true, query: S.Filter, response: S.ArticleList }, (r, { query }) =>
      r.context.list(query, r.reader),
    ),
    POST: operation(
      { body: S.NewArticle, response: S.OneArticle, location: ({ article }) => `/api/articles/${article.slug}` },
      (r, { body }) => r.context.publish(body.article, r.me),
    ),
  }
}

export class Feed extends Conduit {
  static override operations: Operations<Feed> = {
    GET: operation({ query: S.Page, response: S.ArticleList }, (r, { query }) => r.context.feed(query, r.me)),
  }
}

class OfArticle extends Conduit<{ slug: string }, Article> {
  override find() {
    return this.context.article(this.params.slug)
  }
}

export class OneArticle extends OfArticle {
  static override operations: Operations<OneArticle> = {
    GET: operation({ anonymous: true, response: S.OneArticle }, (r) => r.context.showArticle(r.found, r.reader)),
    PUT: operation({ body: S.ArticleChanges, response: S.OneArticle }, (r, { body }) =>
      r.context.edit(r.found, body.article),
    ),
    DELETE: operation({}, (r) => r.context.remove(r.found)),
  }
  override permits() {
    return this.request.isSafe || this.found.author === this.reader
  }
}

export class Favorite extends OfArticle {
  static override operations: Operations<Favorite> = {
    POST: operation({ response: S.OneArticle }, (r) => r.context.favorite(r.found, r.me, true)),
    DELETE: operation({ response: S.OneArticle }, (r) => r.context.favorite(r.found, r.me, false)),
  }
}

export class Comments extends OfArticle {
  static override operations: Operations<Comments> = {
    GET: operation({ anonymous: true, response: S.CommentList }, (r) => r.context.showComments(r.found, r.reader)),
    POST: operation({ body: S.NewComment, response: S.OneComment }, (r, { body }) =>
      r.context.comment(r.found, body.comment.body, r.me),
    ),
  }
}

export class OneComment extends Conduit<{ slug: string; id: string }, Comment> {
  static override operations: Operations<OneComment> = {
    DELETE: operation({}, (r) => r.context.removeComment(r.found)),
  }
  override find() {
    return this.context.article(this.params.slug)?.comments.find(({ id }) => String(id) === this.params.id)
  }
  override permits() {
    return this.found.author === this.reader
  }
}

export class Tags extends JsonResource<object, Store> {
  static override operations: Operations<Tags> = { GET: operation({ response: S.TagList }, (r) => r.context.tags()) }
}
