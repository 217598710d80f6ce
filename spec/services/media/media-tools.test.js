// Files that ffmpeg, ImageMagick and exiftool wrote, checked by the same programs once they are stored.
import { execFile } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { temporaryFolder } from '../../support/folder.js'
import { installed } from '../../support/programs.js'
import t from '../../support/tap.js'
import { uploader } from '../../support/uploads.js'

const missing = ['ffmpeg', 'ffprobe', 'exiftool', 'convert', 'identify'].filter((tool) => !installed(tool))
const needsTools = {
  skip: missing.length > 0 && process.env.REQUIRE_MEDIA_TOOLS !== '1' && `not installed: ${missing.join(', ')}`,
}

const cwd = temporaryFolder()
const read = (name) => readFileSync(join(cwd, name))
const LOCATION = '-metadata location=+48.8577+002.2950/'
const TAG = 'exiftool -q -overwrite_original'
/** The latitude, in degrees or with its minutes. */
const LATITUDE = /48\.857|48\/1, 51\/1|48,51\./

/** Gives all that a command prints, its complaints too. */
async function run(command) {
  const [program, ...args] = command.split(' ')
  const { stdout, stderr } = await promisify(execFile)(program, args, { cwd })
  return stdout + stderr
}

const probe = (name) => run(`ffprobe -v error -show_entries format_tags:stream_tags ${name}`)

/** Uploads each file, checks what exiftool finds in it before and after, and gives the stored copies' types. */
async function storeAll(t, names) {
  const upload = await uploader(t)
  const types = {}
  for (const name of names) {
    const { stored, type } = await upload(read(name))
    writeFileSync(join(cwd, `stored-${name}`), stored)
    types[name] = type
  }
  const both = names.flatMap((name) => [name, `stored-${name}`]).join(' ')
  const found = JSON.parse(await run(`exiftool -q -json -n -a -G4 -ee -u --File:all ${both}`))
  const warnings = (tags) => Object.keys(tags).filter((key) => /Warning|Error/.test(key))
  for (const [index, name] of names.entries()) {
    const [before, after] = found.slice(2 * index)
    // Of these programs, only ffprobe shows that tag in ASF.
    t.match(name.endsWith('.wmv') ? await probe(name) : JSON.stringify(before), LATITUDE, `${name} had a position`)
    t.notMatch(JSON.stringify(after), LATITUDE, `${name} has none`)
    t.strictSame(warnings(after), warnings(before), `${name} is as sound as it was`)
  }
  return types
}

t.test('a video or a sound loses its position, and plays the same frames', needsTools, async (t) => {
  const videos = {
    'a.mp4': LOCATION,
    'a.mov': LOCATION,
    'keys.mov': '-movflags use_metadata_tags -metadata com.apple.quicktime.location.ISO6709=+48.8577+002.2950/',
    'fragments.mp4': `${LOCATION} -movflags frag_keyframe+empty_moov`,
    'a.3gp': `${LOCATION} -c:a aac`,
    'a.webm': LOCATION,
    'a.mkv': LOCATION,
    'a.ogv': LOCATION,
    'a.flv': LOCATION,
    'a.wmv': LOCATION,
  }
  const sounds = {
    'a.m4a': `${LOCATION} -f mp4`,
    'sound.3gp': `${LOCATION} -c:a aac`,
    'sound.webm': LOCATION,
    'a.opus': LOCATION,
    'a.flac': LOCATION,
    'a.mp3': LOCATION,
  }
  const outputs = [
    ...Object.entries(videos).map(([name, options]) => `${options} -pix_fmt yuv420p ${name}`),
    ...Object.entries(sounds).map(([name, options]) => `${options} -vn ${name}`),
  ]
  await run(`ffmpeg -v error -f lavfi -i testsrc=d=0.2:s=128x96 -f lavfi -i sine=d=0.2 ${outputs.join(' ')} tagged.mp4`)
  const point = 'GPSCoordinates=48.8577,2.295'
  await run(`${TAG} -Keys:${point} -ItemList:${point} -UserData:${point} -XMP:GPSLatitude=48.8577 tagged.mp4`)

  const names = [...Object.keys(videos), 'tagged.mp4', ...Object.keys(sounds)]
  const types = await storeAll(t, names)
  const frames = (name) => run(`ffmpeg -v error -err_detect crccheck -i ${name} -f framemd5 -`)
  for (const name of names) {
    const [before, after, probed] = await Promise.all([frames(name), frames(`stored-${name}`), probe(`stored-${name}`)])
    t.match(before, /, [0-9a-f]{32}$/m)
    t.strictSame([after, types[name]], [before, name in sounds ? 'Audio' : 'Video'], name)
    t.notMatch(probed, LATITUDE, name)
  }
})

t.test('a photo loses its position, and shows the same pixels', needsTools, async (t) => {
  const position = '-GPSLatitude=48.8577 -GPSLatitudeRef=N -XMP:GPSLatitude=48.8577'
  await run('convert -size 64x48 gradient:red-blue a.jpg')
  await run(`${TAG} ${position} a.jpg`)
  const converted = ['a.png', 'a.webp', 'a.tiff', 'a.gif', 'a.psd', 'a.jp2', 'a.avif']
  for (const name of converted) await run(`convert a.jpg ${name}`)
  await run(`${TAG} ${position} a.tiff a.gif a.psd a.jp2 a.avif`)
  await run(`ffmpeg -v error -f lavfi -i testsrc=d=0.2:s=64x48 ${LOCATION} clip.mp4`)
  writeFileSync(join(cwd, 'motion.jpg'), Buffer.concat([read('a.jpg'), read('clip.mp4')]))

  const names = ['a.jpg', 'motion.jpg', ...converted]
  await storeAll(t, names)
  const pixels = (name) => run(`convert ${name} -format %# info:`)
  for (const name of names) t.equal(await pixels(`stored-${name}`), await pixels(name), name)

  writeFileSync(join(cwd, 'stored-clip.mp4'), read('stored-motion.jpg').subarray(read('a.jpg').length))
  t.match(await run('exiftool -n clip.mp4'), LATITUDE)
  t.notMatch(await run('exiftool -n stored-clip.mp4'), LATITUDE)
  const frames = (name) => run(`ffmpeg -v error -i ${name} -f framemd5 -`)
  t.equal(await frames('stored-clip.mp4'), await frames('clip.mp4'))
})
