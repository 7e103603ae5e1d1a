import { definePlugin } from '../kernel/public.js'

/** The helpers that need no browser. Each is loaded only if a config names it. */
export const apiHelpers = definePlugin({
  name: 'apiHelpers',
  setup(kernel) {
    const expectHelper = async () => (await import('./ExpectHelper.js')).ExpectHelper
    kernel.registerHelper('REST', () => import('./REST.js'))
    kernel.registerHelper('GraphQL', () => import('./GraphQL.js'))
    kernel.registerHelper('JSONResponse', () => import('./JSONResponse.js'))
    kernel.registerHelper('ApiDataFactory', () => import('./ApiDataFactory.js'))
    kernel.registerHelper('GraphQLDataFactory', () => import('./GraphQLDataFactory.js'))
    kernel.registerHelper('FileSystem', () => import('./FileSystem.js'))
    kernel.registerHelper('ExpectHelper', expectHelper)
    kernel.registerHelper('Expect', expectHelper)
  },
})
