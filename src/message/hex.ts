export type Hex = `0x${string}`

export function bytesToHex(bytes: Uint8Array): Hex {
  let digits = ''
  for (const byte of bytes) digits += (byte + 256).toString(16).slice(1)
  return `0x${digits}`
}

/** The form in which `personal_sign` takes a message. */
export function textToHex(text: string): Hex {
  return bytesToHex(new TextEncoder().encode(text))
}
