// What the API takes and gives. A schema with an id is a component of the OpenAPI document.
import { z } from 'zod'

const text = z.string().min(1)
const times = { createdAt: z.iso.datetime(), updatedAt: z.iso.datetime() }
const person = { username: text, bio: z.string().nullable(), image: z.string().nullable() }

const User = z.object({ ...person, email: z.string(), token: text }).meta({ id: 'User' })
const Profile = z.object({ ...person, following: z.boolean() }).meta({ id: 'Profile' })
const Comment = z.object({ id: z.int(), body: text, author: Profile, ...times }).meta({ id: 'Comment' })
const Draft = z.object({ title: text, description: text, body: text, tagList: z.array(text).optional() })
const Article = Draft.required()
  .extend({ slug: text, favorited: z.boolean(), favoritesCount: z.int(), author: Profile, ...times })
  .meta({ id: 'Article' })
const Account = z.object({ username: text, email: z.email(), password: text })

export const Login = z.object({ user: Account.omit({ username: true }) })
export const NewUser = z.object({ user: Account })
export const UserChanges = z.object({ user: Account.extend(person).partial() })
export const NewArticle = z.object({ article: Draft })
export const ArticleChanges = z.object({ article: Draft.partial() })
export const NewComment = z.object({ comment: z.object({ body: text }) })

const count = z.coerce.number().int().min(0)
export const Page = z.object({ limit: count.default(20), offset: count.default(0) })
export const Filter = Page.extend({ tag: text.optional(), author: text.optional(), favorited: text.optional() })

export const OneUser = z.object({ user: User }).meta({ id: 'OneUser' })
export const OneProfile = z.object({ profile: Profile }).meta({ id: 'OneProfile' })
export const OneArticle = z.object({ article: Article }).meta({ id: 'OneArticle' })
export const OneComment = z.object({ comment: Comment })
export const ArticleList = z
  .object({ articles: z.array(Article.omit({ body: true })), articlesCount: z.int() })
  .meta({ id: 'ArticleList' })
export const CommentList = z.object({ comments: z.array(Comment) })
export const TagList = z.object({ tags: z.array(text) })
