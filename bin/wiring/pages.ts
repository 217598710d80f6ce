import type { Application } from '../../lib/index.js'
import { Nowhere, SiteAsset } from '../../resources/pages/assets.js'
import { Site } from '../../resources/pages/page-renderer.js'
import { loadTemplates } from '../../resources/pages/rendering/templates.js'
import type { Core } from './core.js'

/** Only a server reads the templates, so a mistake in one stops no command. */
export function wireSite({ config, logger }: Core): Site {
  const templates = loadTemplates(config.templates_dir)
  for (const path of templates.unused) {
    logger.warn(`${path} replaces no template, and none includes it: check its name (templates_dir)`)
  }
  return new Site(templates, config)
}

/** Comes after all other routes. The pages themselves are representations of the resources that those serve. */
export function routePages(app: Application, site: Site): void {
  app
    .route('/_site/style.css', SiteAsset, { site, asset: site.style })
    .route('/_site/icon.svg', SiteAsset, { site, asset: site.icon })
  // The routes given to `startServer` may take every other path themselves.
  if (!app.hasRoute('/*path')) app.route('/*path', Nowhere, { site })
}
