import * as z from 'zod'
import { type InputName, schemaOf } from '../../engine/core/inputs.ts'

/** The fields of an input from a URL's query, where numbers, booleans and lists arrive as text. An empty one is left out. */
export function readQuery(name: InputName, url: string): Record<string, unknown> {
  const { searchParams } = new URL(url)
  const input: Record<string, unknown> = {}
  for (const [field, schema] of Object.entries<z.core.$ZodType>(schemaOf(name).shape)) {
    const text = searchParams.get(field)
    if (text) input[field] = fromText(schema, text)
  }
  return input
}

function fromText(schema: z.core.$ZodType, text: string): unknown {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return fromText(schema.unwrap(), text)
  if (schema instanceof z.ZodNumber) return Number(text)
  if (schema instanceof z.ZodArray) return text.split(',')
  if (schema instanceof z.ZodBoolean && /^(?:true|false)$/.test(text)) return text === 'true'
  return text
}
