import * as z from 'zod'
import { type InputName, schemaOf } from '../../engine/core/inputs.ts'
import { AuthError } from '../../errors.ts'
import { checkNames } from '../../util/known-names.ts'

/** The fields of an input from a URL's query, where numbers, booleans and lists arrive as text. An empty one is left out. */
export function readQuery(name: InputName, url: string): Record<string, unknown> {
  const { searchParams } = new URL(url)
  const input: Record<string, unknown> = {}
  for (const [field, schema] of fieldsOf(name)) {
    const text = schema instanceof z.ZodArray ? searchParams.getAll(field).join() : searchParams.get(field)
    if (text) input[field] = fromText(schema, text)
  }
  return input
}

/** Refuses whatever `readQuery` would pass over: another name, a second value, or a flag with none, as in `?erase`. */
export function checkQuery(name: InputName | undefined, url: string): void {
  const { searchParams } = new URL(url)
  const fields = fieldsOf(name)
  checkNames("This route's query", Object.fromEntries(searchParams), [...fields.keys()])
  for (const [field, schema] of fields) {
    const [text, second] = searchParams.getAll(field)
    if (second !== undefined && !(schema instanceof z.ZodArray))
      throw new AuthError('BAD_REQUEST', `The query names ${field} more than once.`)
    if (text === '' && schema instanceof z.ZodBoolean)
      throw new AuthError('BAD_REQUEST', `${field} needs a value: write ${field}=true or ${field}=false.`)
  }
}

function fieldsOf(name: InputName | undefined): Map<string, z.core.$ZodType> {
  const shape: z.core.$ZodShape = name ? schemaOf(name).shape : {}
  return new Map(Object.entries(shape).map(([field, schema]) => [field, unwrap(schema)]))
}

function unwrap(schema: z.core.$ZodType): z.core.$ZodType {
  return schema instanceof z.ZodOptional || schema instanceof z.ZodNullable ? unwrap(schema.unwrap()) : schema
}

function fromText(schema: z.core.$ZodType, text: string): unknown {
  if (schema instanceof z.ZodNumber) return Number(text)
  if (schema instanceof z.ZodArray) return text.split(',')
  if (schema instanceof z.ZodBoolean && /^(?:true|false)$/.test(text)) return text === 'true'
  return text
}
