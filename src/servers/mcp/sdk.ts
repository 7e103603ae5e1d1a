// The build bundles this file, so that the SDK and its HTTP dependencies are not installed with Runthrough.
export { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js'
export { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js'
