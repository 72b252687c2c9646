// A slow or failing server, as one page meets it. `which` is like 'DELETE /auth/sessions', and matches a path's start.

const matches = (request, which: string) => `${request.method()} ${new URL(request.url()).pathname}`.includes(which)

async function intercept(page, which: string, handle) {
  const handler = (route) => (matches(route.request(), which) ? handle(route) : route.fallback())
  await page.route('**/*', handler)
  return () => page.unroute('**/*', handler)
}

/** Holds those requests until `release`. `count` says how many have been held. */
export async function holdRequests(page, which: string) {
  const held = []
  let isHolding = true
  await intercept(page, which, (route) => (isHolding ? held.push(route) : route.fallback()))
  return {
    count: () => held.length,
    async release() {
      isHolding = false
      await Promise.all(held.map((route) => route.fallback()))
    },
  }
}

/** Fails those requests as a lost connection would, or with a 503. Resolves to a function that ends that. */
export function failRequests(page, which: string, how: 'offline' | 'unavailable' = 'offline') {
  const error = { code: 'STORE_UNAVAILABLE', message: 'The database cannot be used right now. Try again shortly.' }
  return intercept(page, which, (route) =>
    how === 'offline' ? route.abort() : route.fulfill({ status: 503, json: { error } }),
  )
}
