/** The actor that a newcomer's first start creates, and the name of its token. */
export const FIRST_ACTOR = { name: 'me', inboxPolicy: 'open', token: 'first' } as const
