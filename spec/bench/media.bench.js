import { fork } from 'node:child_process'
import { once } from 'node:events'
import { writeFileSync } from 'node:fs'
import { devNull } from 'node:os'
import { join } from 'node:path'
import S3rver from '@20minutes/s3rver'
import { launch } from '../support/command.js'
import { temporaryFolder } from '../support/folder.js'
import { picture, wav } from '../support/media-files.js'
import { serverSettings } from '../support/server.js'

const MiB = 2 ** 20
const SIZE = 100 * MiB

/** A peak is never forgotten, so each transfer gets a new server. Its rise includes the code that it loads. */
async function rise(work, settings, args) {
  const server = fork(new URL('media-server.js', import.meta.url), [JSON.stringify(settings)])
  try {
    const [token] = await once(server, 'message')
    const memory = async () => server.send('memory') && (await once(server, 'message'))[0]
    const before = await memory()
    const options = ['-sSf', '--noproxy', '*', '-o', devNull, '-w', '%{size_upload} %{size_download}']
    const { stdout, stderr, code } = await launch('curl', [...options, '-H', `Authorization: Bearer ${token}`, ...args])
      .exited
    if (code !== 0 || Math.max(...stdout.split(' ')) < SIZE) throw new Error(`${work} failed: ${stderr}`)
    const risen = ((await memory()).peak - before.now) / MiB
    return { work: `Memory for ${work}`, ours: `+${risen.toFixed(0)} MiB`, target: 'under 64 MiB', reached: risen < 64 }
  } finally {
    server.disconnect()
    await once(server, 'exit')
  }
}

export default async () => {
  const file = join(temporaryFolder(), 'talk.wav')
  writeFileSync(file, wav(SIZE))
  const image = join(temporaryFolder(), 'scan.png')
  await picture('red', 5920, 5920).png({ compressionLevel: 0 }).toFile(image)
  const options = { address: '127.0.0.1', port: 0, silent: true, directory: temporaryFolder() }
  const bucket = new S3rver({ ...options, configureBuckets: [{ name: 'turnout' }] })
  const endpoint = `http://127.0.0.1:${(await bucket.run()).port}`
  const s3 = { endpoint, bucket: 'turnout', access_key_id: 'S3RVER', secret_access_key: 'S3RVER' }

  const rows = []
  try {
    for (const [place, storage] of Object.entries({ folder: {}, s3rver: { s3 } })) {
      const settings = await serverSettings(storage)
      const uploads = `${settings.root_iri}media/ann`
      rows.push(await rise(`a PUT of 100 MiB (${place})`, settings, ['-T', file, `${uploads}/talk.wav`]))
      rows.push(await rise(`a form of 100 MiB (${place})`, settings, ['-F', `file=@${file}`, uploads]))
      rows.push(await rise(`a download of 100 MiB (${place})`, settings, [`${uploads}/talk.wav`]))
    }
    const settings = await serverSettings({ limits: { upload_bytes: 2 * SIZE } })
    rows.push(
      await rise('a PNG of 100 MiB, without the process that draws its preview', settings, [
        '-T',
        image,
        `${settings.root_iri}media/ann/`,
      ]),
    )
  } finally {
    await bucket.close()
  }
  return rows
}
