// The data, in memory. It returns whole rows: the response schemas leave out what clients must not see.
import { randomBytes, randomUUID, scrypt, timingSafeEqual } from 'node:crypto'
import { promisify } from 'node:util'
import { HttpError } from 'turnout'
import type { z } from 'zod'
import type * as S from './schemas.js'

export interface User {
  username: string
  email: string
  bio: string | null
  image: string | null
  token: string
  salt: Buffer
  hash: Buffer
  follows: Set<User>
}

export interface Comment {
  id: number
  body: string
  author: User
  createdAt: string
  updatedAt: string
}

export interface Article extends Omit<Comment, 'id'> {
  slug: string
  title: string
  description: string
  tagList: string[]
  fans: Set<User>
  comments: Comment[]
}

const hashOf = promisify<string, Buffer, number, Buffer>(scrypt)
const now = () => new Date().toISOString()

async function credentials(password: string) {
  const salt = randomBytes(16)
  return { salt, hash: await hashOf(password, salt, 32) }
}

export class Store {
  private readonly users: User[] = []
  /** Newest first. */
  private articles: Article[] = []
  private lastId = 0

  userByToken(token: string | undefined) {
    return this.users.find((user) => user.token === token)
  }

  user(username: string) {
    return this.users.find((user) => user.username === username)
  }

  async register({ password, ...names }: z.infer<typeof S.NewUser>['user']) {
    const secrets = { token: randomUUID(), ...(await credentials(password)) }
    const user: User = { ...names, ...secrets, bio: null, image: null, follows: new Set() }
    this.checkFree(user, names)
    this.users.push(user)
    return { user }
  }

  async login({ email, password }: z.infer<typeof S.Login>['user']) {
    const user = this.users.find((user) => user.email === email)
    if (user && timingSafeEqual(user.hash, await hashOf(password, user.salt, 32))) return { user }
    throw new HttpError(401, 'The e-mail address or the password is wrong')
  }

  async editUser(user: User, { password, ...changes }: z.infer<typeof S.UserChanges>['user']) {
    const secrets = password && (await credentials(password))
    this.checkFree(user, changes)
    return { user: Object.assign(user, changes, secrets) }
  }

  showProfile(user: User, reader: User | undefined) {
    return { profile: { ...user, following: reader?.follows.has(user) ?? false } }
  }

  follow(user: User, reader: User, follows: boolean) {
    reader.follows[follows ? 'add' : 'delete'](user)
    return this.showProfile(user, reader)
  }

  article(slug: string) {
    return this.articles.find((article) => article.slug === slug)
  }

  showArticle(article: Article, reader: User | undefined) {
    const author = this.showProfile(article.author, reader).profile
    const favorited = reader !== undefined && article.fans.has(reader)
    return { article: { ...article, author, favorited, favoritesCount: article.fans.size } }
  }

  list({ tag, author, favorited, ...page }: z.infer<typeof S.Filter>, reader: User | undefined) {
    const matching = this.articles
      .filter((article) => !tag || article.tagList.includes(tag))
      .filter((article) => !author || article.author.username === author)
      .filter((article) => !favorited || [...article.fans].some(({ username }) => username === favorited))
    return this.showPage(matching, page, reader)
  }

  feed(page: z.infer<typeof S.Page>, reader: User) {
    const followed = this.articles.filter(({ author }) => reader.follows.has(author))
    return this.showPage(followed, page, reader)
  }

  publish({ tagList = [], ...draft }: z.infer<typeof S.NewArticle>['article'], author: User) {
    const slug = `${draft.title.toLowerCase().replace(/[^a-z0-9]+/g, '-')}-${++this.lastId}`
    const times = { createdAt: now(), updatedAt: now() }
    const article = {
      ...draft,
      ...times,
      slug,
      author,
      tagList: tagList.toSorted(),
      fans: new Set<User>(),
      comments: [],
    }
    this.articles.unshift(article)
    return this.showArticle(article, author)
  }

  edit(article: Article, changes: z.infer<typeof S.ArticleChanges>['article']) {
    return this.showArticle(Object.assign(article, changes, { updatedAt: now() }), article.author)
  }

  remove(article: Article) {
    this.articles = this.articles.filter((other) => other !== article)
  }

  favorite(article: Article, reader: User, favorites: boolean) {
    article.fans[favorites ? 'add' : 'delete'](reader)
    return this.showArticle(article, reader)
  }

  showComments({ comments }: Article, reader: User | undefined) {
    return { comments: comments.map((one) => ({ ...one, author: this.showProfile(one.author, reader).profile })) }
  }

  comment(article: Article, body: string, author: User) {
    const comment = { id: ++this.lastId, body, author, createdAt: now(), updatedAt: now() }
    article.comments.push(comment)
    return { comment: { ...comment, author: this.showProfile(author, author).profile } }
  }

  removeComment(comment: Comment) {
    for (const article of this.articles) article.comments = article.comments.filter((other) => other !== comment)
  }

  tags() {
    return { tags: [...new Set(this.articles.flatMap(({ tagList }) => tagList))] }
  }

  private showPage(all: Article[], { offset, limit }: z.infer<typeof S.Page>, reader: User | undefined) {
    const articles = all.slice(offset, offset + limit).map((article) => this.showArticle(article, reader).article)
    return { articles, articlesCount: all.length }
  }

  private checkFree(user: User, { username, email }: { username?: string; email?: string }) {
    if (this.users.some((other) => other !== user && (other.username === username || other.email === email))) {
      throw new HttpError(409, 'That name or e-mail address is taken')
    }
  }
}
