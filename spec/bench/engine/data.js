export const GREETING = { hello: 'world' }
export const AUTHORIZATION = 'Bearer 0123456789abcdef'
export const ITEMS = new Map(
  Array.from({ length: 100 }, (_, n) => [
    String(n),
    { id: String(n), title: `Item ${n}`, done: false, version: `v${n}` },
  ]),
)
export const page = ({ title }) => `<h1>${title}</h1>`
