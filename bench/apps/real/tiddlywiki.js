// TiddlyWiki as one HTML file, built by its own command, with 200 notes.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { serve, staticFile } from '../serve.js'

const NOTES = Array.from({ length: 200 }, (_, index) => ({
  title: `Recipe ${index + 100}`,
  tags: index % 2 ? 'Soup' : 'Bread',
  text: `Bake for ''${index + 100} minutes'', then see [[Recipe ${((index + 1) % 200) + 100}]].`,
}))

export function startTiddlyWiki(modules, { node, folder }) {
  mkdirSync(join(folder, 'tiddlers'))
  const themes = ['tiddlywiki/vanilla', 'tiddlywiki/snowwhite']
  writeFileSync(join(folder, 'tiddlywiki.info'), JSON.stringify({ plugins: [], themes }))
  writeFileSync(join(folder, 'tiddlers/notes.json'), JSON.stringify(NOTES))
  const render = ['--render', '$:/core/save/all', 'index.html', 'text/plain']
  execFileSync(node, [join(modules, 'tiddlywiki/tiddlywiki.js'), folder, ...render])
  const page = staticFile('index.html', readFileSync(join(folder, 'output/index.html')))
  return serve({
    'GET /index.html': request => {
      request.note('visit the wiki')
      return page(request)
    },
  })
}
