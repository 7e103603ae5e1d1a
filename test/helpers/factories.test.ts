import { text } from 'node:stream/consumers'
import { expect, onTestFinished, test, vi } from 'vitest'
import { ApiDataFactory } from '../../dist/helpers/ApiDataFactory.js'
import { GraphQLDataFactory } from '../../dist/helpers/GraphQLDataFactory.js'
import { serve } from '../support/server.js'

const factory = { build: (fields, options) => ({ name: options?.loud ? 'ANN' : 'ann', ...fields }) }

/** `answer` gets the request's method, path and body, and gives a status and a body. */
async function backend(answer) {
  const log = []
  const { url, close } = await serve(async (request, response) => {
    const body = JSON.parse((await text(request)) || 'null')
    log.push(`${request.method} ${request.url}`)
    const [status, data] = answer({ method: request.method, url: request.url, headers: request.headers, body })
    response.writeHead(status).end(JSON.stringify(data))
  })
  const warnings = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => {
    warnings.mockRestore()
    return close()
  })
  return { url, log, warnings: () => warnings.mock.calls.join('\n') }
}

test('records are deleted with their test or their suite, dependants first', async () => {
  let id = 0
  const api = await backend(({ body, headers }) => [200, { id: id++, ...body, key: headers['x-key'] }])
  const factories = { user: { factory, uri: '/users' }, post: { factory, uri: '/posts' } }
  const I = new ApiDataFactory({ endpoint: `${api.url}/v1`, headers: { 'X-Key': 'k' }, factories })
  expect(await I.have('user')).toEqual({ id: 0, name: 'ann', key: 'k' })
  I._before()
  expect(await I.have('user', { age: 3 }, { loud: true })).toMatchObject({ id: 1, name: 'ANN', age: 3 })
  expect(await I.haveMultiple('post', 2)).toHaveLength(2)
  api.log.length = 0
  await I._after()
  expect(api.log.slice(0, 2).sort()).toEqual(['DELETE /v1/posts/2', 'DELETE /v1/posts/3'])
  expect(api.log.splice(0).slice(2)).toEqual(['DELETE /v1/users/1'])
  await I._afterSuite()
  await I._finishTest()
  expect(api.log).toEqual(['DELETE /v1/users/0'])
})

test('routes, fetchId, returnId and cleanup are honoured', async () => {
  const api = await backend(() => [201, { result: { key: 'a b?' } }])
  const fetchId = body => body.result.key
  const factories = {
    mapped: { factory, fetchId, create: { put: '/new' }, delete: { post: '/drop/{id}' } },
    coded: {
      factory,
      fetchId,
      create: data => ({ method: 'post', url: `/${data.name}` }),
      delete: id => ({ params: { id } }),
    },
  }
  for (const cleanup of [true, false]) {
    const I = new ApiDataFactory({ endpoint: api.url, returnId: true, cleanup, factories })
    expect([await I.have('mapped'), await I.have('coded')]).toEqual(['a b?', 'a b?'])
    await I._after()
    const deletions = cleanup ? ['GET /?id=a+b%3F', 'POST /drop/a%20b%3F'] : []
    expect(api.log.splice(0)).toEqual(['PUT /new', 'POST /ann', ...deletions])
  }
})

test('a refused record fails its step, and what cannot be deleted is named', async () => {
  let posts = 0
  const api = await backend(({ method, url }) => {
    if (method === 'DELETE') return [409, 'in use']
    if (url === '/notes') return [201, {}]
    return posts++ === 0 ? [422, { error: 'taken' }] : [201, { user: { id: 7 } }]
  })
  const factories = {
    user: { factory, uri: '/users' },
    note: { factory, uri: '/notes' },
    bare: { factory: {}, uri: '/' },
  }
  const I = new ApiDataFactory({ endpoint: api.url, factories })
  await expect(I.haveMultiple('user', 2)).rejects.toThrow("not created: the server answered 422 { error: 'taken' }")
  await I.have('note')
  await I._after()
  expect(api.log.filter(line => line.startsWith('DELETE'))).toEqual(['DELETE /users/7'])
  expect(api.warnings()).toMatch(/had no id. Set factories.note.fetchId.*\n.*"user" record 7 was not deleted.*409/)

  await expect(I.have('usr')).rejects.toThrow('Did you mean "user"?')
  await expect(I.have('bare')).rejects.toThrow('no build() method')
  await expect(I.haveMultiple('user', { name: 'x' })).rejects.toThrow('Cannot create')
  expect(() => new ApiDataFactory({ factories: { user: { factory } } })).toThrow('where to create')
})

test('GraphQL records are created from variables and reverted', async () => {
  const reverted = []
  let id = 0
  const api = await backend(({ body: { query, variables } }) => {
    if (query === 'delete') return [200, { data: { deleteUser: reverted.push(variables.id) } }]
    if (!variables.name) return [200, { data: { createUser: null }, errors: [{ message: 'no name' }] }]
    return [200, { data: { createUser: { id: ++id, ...variables } } }]
  })
  const revert = ({ id }) => ({ query: 'delete', variables: { id } })
  const I = new GraphQLDataFactory({
    endpoint: api.url,
    factories: { createUser: { factory, query: 'create', revert } },
  })
  expect(await I.mutateData('createUser', { age: 3 })).toEqual({ id: 1, name: 'ann', age: 3 })
  expect(await I.mutateMultiple('createUser', 2)).toHaveLength(2)
  await expect(I.mutateData('createUser', { name: '' })).rejects.toThrow('no name')
  await I._after()
  await I._after()
  expect(reverted.sort()).toEqual([1, 2, 3])
  expect(api.warnings()).toBe('')
})
