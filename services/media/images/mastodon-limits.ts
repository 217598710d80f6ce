/** From Mastodon's media_attachment.rb, concerns/attachmentable.rb and concerns/account/avatar.rb. */
const TYPES = ['image/jpeg', 'image/png', 'image/gif', 'image/webp']
const MOST_PIXELS = { gif: 1280 * 720, other: 7680 * 4320 }
export const BYTE_LIMITS = { attachment: 16 * 2 ** 20, profile: 8 * 2 ** 20 }

export function isTakenByMastodon(
  { type, pixels, bytes }: { type: string; pixels: number; bytes: number },
  use: keyof typeof BYTE_LIMITS,
): boolean {
  return (
    TYPES.includes(type) && bytes < BYTE_LIMITS[use] && pixels <= MOST_PIXELS[type === 'image/gif' ? 'gif' : 'other']
  )
}
