// The test compiles this file beside the types that openapi-typescript makes from the example's document.
import createClient from 'openapi-fetch'
import type { paths } from './conduit.js'

async function signUp(baseUrl: string, username: string) {
  const user = { username, email: `${username}@example.org`, password: 'long enough' }
  const { data } = await createClient<paths>({ baseUrl }).POST('/users', { body: { user } })
  // @ts-expect-error: the response does not name it
  if (data?.user.hash) throw new Error('The password hash was sent')
  return createClient<paths>({ baseUrl, headers: { authorization: `Token ${data?.user.token}` } })
}

export async function publishAndSteal(baseUrl: string) {
  const [editor, reader] = [await signUp(baseUrl, 'editor'), await signUp(baseUrl, 'reader')]
  const article = { title: 'Openings', description: 'A start', body: 'e4', tagList: ['chess'] }
  const published = await editor.POST('/articles', { body: { article } })
  // @ts-expect-error: an article needs a body
  await editor.POST('/articles', { body: { article: { title: 'Endings', description: 'An end' } } })

  const path = { slug: published.data?.article.slug ?? '' }
  const stolen = await reader.PUT('/articles/{slug}', { params: { path }, body: { article: { title: 'Mine' } } })
  const listed = await reader.GET('/articles', { params: { query: { tag: 'chess', limit: 5 } } })
  return {
    titles: listed.data?.articles.map(({ title }) => title),
    author: published.data?.article.author.username,
    refusal: stolen.error?.status,
  }
}
