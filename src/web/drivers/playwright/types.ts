// Playwright's types as public declarations use them. They have to compile in a project that lacks the package.

// biome-ignore format: the directive below covers one line
// biome-ignore lint/suspicious/noTsIgnore: there is an error only where the package is missing
/** @ts-ignore */
export type { APIRequestContext, APIResponse, Browser, BrowserContext, BrowserContextOptions, CDPSession, ElementHandle, Frame, LaunchOptions, Locator, Page, Route } from 'playwright-core'
