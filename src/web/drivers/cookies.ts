import type { Cookie, CookieInput } from '../driver.js'

/** Whether a request to `url` would carry the cookie. */
export function cookieMatchesUrl({ domain, path, secure }: Cookie, url: string): boolean {
  if (!URL.canParse(url)) return false
  const { hostname, pathname, protocol } = new URL(url)
  const isTrusted = protocol === 'https:' || /^(127\.|\[::1\]$|(.+\.)?localhost$)/.test(hostname)
  const isForHost = domain.startsWith('.') ? `.${hostname}`.endsWith(domain) : hostname === domain
  return isForHost && `${pathname}/`.startsWith(path.replace(/\/?$/, '/')) && (isTrusted || !secure)
}

/** For protocols that take a domain and a path but no URL. */
export function withDomain({ url, ...cookie }: CookieInput): Cookie {
  const address = url ? new URL(url) : undefined
  return {
    ...(address?.protocol === 'https:' && { secure: true }),
    ...cookie,
    domain: cookie.domain ?? address?.hostname ?? '',
    path: cookie.path ?? '/',
  }
}
