// The resources of `turnout site preview`.
import { posix } from 'node:path'
import { lookup } from 'mime-types'
import { Application, type Providers, Resource } from '../../lib/index.js'
import { escapeText } from '../../services/markup/escape.js'
import type { BuiltFile } from '../../services/sites/build.js'
import { contentOf } from '../../services/sites/folder.js'
import type { SitePreview } from '../../services/sites/preview.js'

const HTML = 'text/html; charset=utf-8'
const CHANGES = '/.preview/changes'
const BANNER =
  'all:initial;display:block;position:fixed;z-index:2147483647;inset:auto 0 0;max-height:50vh;overflow:auto;' +
  'padding:12px 16px;font:15px/1.5 system-ui,sans-serif;white-space:pre-wrap;overflow-wrap:anywhere;'

abstract class PreviewResource<Params extends Record<string, string>> extends Resource<Params, SitePreview> {
  /** Another web site must not read drafts by pointing its own name at this machine. */
  override forbidden(): boolean {
    this.headers.set('cache-control', 'no-store')
    return !['localhost', '127.0.0.1', '[::1]'].includes(this.request.url.hostname)
  }
}

/** Answers with the version of the build, as soon as it is not the one that the page has. */
class Changes extends PreviewResource<{ version: string }> {
  override contentTypesProvided(): Providers {
    return {
      'text/plain': async () => {
        await this.context.waitForChange(this.params.version, this.request.signal)
        return this.context.version
      },
    }
  }
}

class PreviewFile extends PreviewResource<{ path?: string }> {
  private get path(): string {
    return (this.params.path ?? '').normalize('NFC').replace(/(?<=^|\/)$/, 'index.html')
  }

  private get file(): BuiltFile | undefined {
    return this.context.site.files.get(this.path)
  }

  override resourceExists(): boolean {
    // A mistake may be why a page is missing, and then it is shown in the page's place.
    return this.file !== undefined || (/\.html$/.test(this.path) && errorsOf(this.context).length > 0)
  }

  override movedTemporarily(): string | undefined {
    const isFolder = this.context.site.files.has(posix.join(this.path, 'index.html'))
    return isFolder ? `${this.request.url.pathname}/` : undefined
  }

  override contentTypesProvided(): Providers {
    const { file, path, context } = this
    if (!file) return { [HTML]: () => `<!DOCTYPE html><title>Not built</title>${additions(context, false)}` }
    // A page of one language ends in its name, as in index.html.fr.
    const type = lookup(path) || lookup(path.replace(/\.[\w-]+$/, '')) || 'application/octet-stream'
    if (type !== 'text/html') return { [type]: () => contentOf(file) }
    const extra = additions(context, 'text' in file && file.isDraft === true)
    return { [HTML]: () => Buffer.concat([Buffer.from(contentOf(file)), Buffer.from(extra)]) }
  }
}

function errorsOf({ site }: SitePreview): string[] {
  return site.problems.filter(({ severity }) => severity === 'error').map(({ message }) => message)
}

/** Goes after the end of a page, where a browser reads it as a part of the body. */
function additions(preview: SitePreview, isDraft: boolean): string {
  const errors = errorsOf(preview)
  const notes = isDraft ? ['Draft: this page is not in the built site.', ...errors] : errors
  const colours = errors.length > 0 ? 'background:#8f1d1d;color:#fff' : 'background:#ffe08a;color:#3d2c00'
  const banner = `<div role="alert" style="${BANNER}${colours}">${escapeText(notes.join('\n'))}</div>`
  // A hidden tab does not wait, since a browser opens only six connections to a server.
  const script = `<script>{
let waiting
const wait = () => {
  waiting?.abort()
  if (document.hidden) return
  const { signal } = (waiting = new AbortController())
  fetch('${CHANGES}/${preview.version}', { signal }).then(() => location.reload(), () => signal.aborted || setTimeout(wait, 1000))
}
document.addEventListener('visibilitychange', wait)
wait()
}</script>`
  return notes.length > 0 ? banner + script : script
}

export function previewApplication(preview: SitePreview): Application {
  return new Application().route(`${CHANGES}/:version`, Changes, preview).route('/*path', PreviewFile, preview)
}
