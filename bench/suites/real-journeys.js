// Ordinary tests of the published apps. A step names its target by `label` where the app gives it one, or else by `css`.

const FIND = [
  ['books', 'Find'],
  ['authors', 'Remove'],
]

function swaggerJourney(url, number) {
  const [kind, verb] = FIND[number % 2]
  const [name, key] = [`title${number}`, number > 4 ? `key${number}` : null]
  const signIn = [
    { do: 'click', css: '.auth-wrapper button' },
    { do: 'fill', css: '#api_key_value', value: key },
    { do: 'click', label: 'Apply credentials' },
    { do: 'click', css: '.auth-btn-wrapper .btn-done' },
  ]
  return {
    title: `Swagger UI ${number}: ${verb} ${kind}`,
    steps: [
      { do: 'open', path: `${url}/index.html` },
      { do: 'see', text: 'Book store', css: '.info .title', late: true },
      ...(key ? signIn : []),
      { do: 'click', css: `#operations-${kind}-${verb}_${kind} .opblock-summary-control` },
      { do: 'click', label: 'Try it out' },
      { do: 'fill', css: 'input[placeholder=name]', value: name },
      { do: 'click', label: 'Execute' },
      { do: 'see', text: `${verb === 'Find' ? 'Found' : 'Removed'} ${name}`, css: '.live-responses-table', late: true },
    ],
    work: [`${verb === 'Find' ? 'GET' : 'DELETE'} /${kind} ${name} ${key}`],
  }
}

function nodeRedJourney(url, number) {
  const row = Math.ceil(number / 2)
  const name = `Audit ${row}`
  const rename = [
    { do: 'doubleClick', css: `#log${row} rect.red-ui-flow-node` },
    { do: 'fill', css: '#node-input-name', value: name },
    { do: 'click', css: '#node-dialog-ok' },
    { do: 'see', text: name, css: `#log${row}` },
    { do: 'click', css: '#red-ui-header-button-deploy' },
    { do: 'see', text: 'Successfully deployed', css: '#red-ui-notifications', late: true },
  ]
  const inject = [
    { do: 'fill', css: '#red-ui-palette-search input', value: 'switch' },
    { do: 'see', text: 'switch', css: '#red-ui-palette-container' },
    { do: 'click', css: `#start${row} .red-ui-flow-node-button-button` },
    { do: 'see', text: `Successfully injected: Start ${row}`, css: '#red-ui-notifications', late: true },
  ]
  return {
    title: `Node-RED ${number}: ${number % 2 ? 'rename a node and deploy' : 'search the palette and inject'}`,
    steps: [
      { do: 'open', path: `${url}/` },
      { do: 'see', text: `Start ${row}`, css: `#start${row}`, late: true },
      ...(number % 2 ? rename : inject),
    ],
    work: number % 2 ? [`deploy ${name}`] : [],
  }
}

function wikiJourney(url, number) {
  const [recipe, title] = [`Recipe ${100 + number * 7}`, `Note ${number}`]
  const write = [
    { do: 'click', css: '.tc-page-controls [class*=new-tiddler]' },
    { do: 'fill', css: 'input.tc-titlebar', value: title },
    { do: 'click', css: '.tc-tiddler-edit-frame [class*=save]' },
    { do: 'see', text: title, css: `.tc-tiddler-view-frame[data-tiddler-title="${title}"]` },
  ]
  const search = [
    { do: 'fill', css: '.tc-sidebar-search input', value: recipe },
    { do: 'click', css: `.tc-search-results a[href$="${100 + number * 7}"]`, several: true },
    { do: 'see', text: `Bake for ${100 + number * 7} minutes`, css: '.tc-story-river' },
  ]
  return {
    title: `TiddlyWiki ${number}: ${number % 2 ? 'write a note' : 'search'}`,
    steps: [
      { do: 'open', path: `${url}/index.html` },
      { do: 'see', text: 'My TiddlyWiki', css: '.tc-site-title' },
      ...(number % 2 ? write : search),
    ],
    work: ['visit the wiki'],
  }
}

const JOURNEYS = { swagger: swaggerJourney, nodeRed: nodeRedJourney, wiki: wikiJourney }

/** Six tests of each app in `urls`. */
export const realJourneys = urls =>
  Object.entries(urls).flatMap(([app, url]) => [1, 2, 3, 4, 5, 6].map(number => JOURNEYS[app](url, number)))
