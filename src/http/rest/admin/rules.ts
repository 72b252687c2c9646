import * as z from 'zod'
import type { AccessRules } from '../../../access/rules.ts'
import { MAX_RULES_BYTES, saveRules, showRules, tryRules } from '../../../engine/admin/rules.ts'
import { previewRules } from '../../../engine/admin/rules-preview.ts'
import { identifyToken, listChains } from '../../../engine/admin/tokens.ts'
import { listRolesInUse } from '../../../engine/roles/in-use.ts'
import { defineRoute } from '../define.ts'
import { text } from '../replies.ts'

const versioned = () =>
  z.object({
    rules: z.object({ require: text.optional(), roles: z.looseObject({}) }) as z.ZodType<AccessRules>,
    version: z.int(),
    source: z.enum(['file', 'database']),
  })
const effect = () => z.object({ gain: z.int(), lose: z.int(), unknown: z.int() })
const preview = () =>
  z.object({
    users: z.int(),
    sampled: z.int(),
    roles: z.record(text, effect()),
    entry: effect(),
    admission: text,
    warnings: z.array(text),
    refusal: text.nullable(),
  })
const trial = () =>
  z.object({
    roles: z.array(text),
    missing: z.record(text, text),
    granted: z.array(text),
    isBanned: z.boolean(),
    accountCount: z.int(),
    conditions: z.record(
      text,
      z.array(z.object({ path: z.array(z.int()), isMet: z.boolean().nullable(), amount: text.nullable() })),
    ),
  })
const token = () =>
  z.object({
    kind: z.enum(['erc20', 'erc721', 'erc1155', 'token', 'collection']),
    name: text.nullable(),
    symbol: text.nullable(),
    decimals: z.int().nullable(),
  })

export const ADMIN_RULE_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/admin/rules',
    summary: 'The access rules',
    caller: 'admin',
    reply: versioned,
    run: ({ actor }) => showRules(actor),
  }),
  defineRoute({
    method: 'PUT',
    path: '/admin/rules',
    summary: 'Replace the access rules',
    caller: 'admin',
    body: 'rules',
    maxBodyBytes: MAX_RULES_BYTES,
    reply: versioned,
    run: ({ actor, input }) => saveRules(actor, input),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/rules/preview',
    summary: 'How many would gain and lose each role under other rules',
    caller: 'admin',
    body: 'rulesPreview',
    maxBodyBytes: MAX_RULES_BYTES,
    reply: preview,
    run: ({ actor, input }) => previewRules(actor, input),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/rules/try',
    summary: "An account's roles under other rules",
    caller: 'admin',
    body: 'rulesTrial',
    maxBodyBytes: MAX_RULES_BYTES,
    reply: trial,
    run: ({ actor, input }) => tryRules(actor, input),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/role-names',
    summary: 'List the roles in use',
    caller: 'admin',
    reply: () => z.object({ roles: z.array(text) }),
    run: async ({ engine }) => ({ roles: await listRolesInUse(engine) }),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/chains',
    summary: 'List the chains that a rule can name',
    caller: 'admin',
    reply: () => z.object({ chains: z.array(text) }),
    run: async ({ actor }) => ({ chains: listChains(actor) }),
  }),
  defineRoute({
    method: 'GET',
    path: '/admin/token',
    summary: 'Find out what token is at an address',
    caller: 'admin',
    query: 'token',
    reply: token,
    run: ({ actor, input }) => identifyToken(actor, input),
  }),
]
