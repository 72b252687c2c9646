/** A reply's text, up to a length beyond which the rest is not read. */
export async function readReply(response: Response, maxLength: number): Promise<{ text: string; isWhole: boolean }> {
  const reader = response.body?.getReader()
  const decoder = new TextDecoder()
  let text = ''
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    text += decoder.decode(chunk.value, { stream: true })
    if (text.length > maxLength) {
      await reader?.cancel()
      return { text: text.slice(0, maxLength), isWhole: false }
    }
  }
  return { text, isWhole: true }
}

/** The pause that a `Retry-After` header asks for, in seconds or as a date. */
export function readRetryAfterMs(header: string | null | undefined): number | undefined {
  const pauseMs = /^\d+(?:\.\d+)?$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now()
  return pauseMs > 0 ? Math.ceil(pauseMs) : undefined
}
