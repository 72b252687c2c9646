import * as z from 'zod'
import { addClient, editClient, listClients, removeClient, rotateClientSecret } from '../../../engine/admin/clients.ts'
import type { Engine } from '../../../engine/core/engine.ts'
import type { Input } from '../../../engine/core/inputs.ts'
import { findRoleSlips } from '../../../engine/roles/in-use.ts'
import { defineRoute } from '../define.ts'
import { nothing, text, time } from '../replies.ts'

const credentials = () => z.object({ id: text, secret: text.nullable() })
const client = () =>
  z.object({
    id: text,
    name: text,
    redirectUris: z.array(text),
    isPublic: z.boolean(),
    role: text.nullable(),
    skipsConsent: z.boolean(),
    postLogoutUris: z.array(text),
    backchannelLogoutUri: text.nullable(),
    createdAt: time,
  })

async function findSlip(engine: Engine, checkedInput: unknown): Promise<string | undefined> {
  const { role } = checkedInput as Input<'clientChanges'>
  return (await findRoleSlips(engine, role ? [role] : []))[0]
}

export const ADMIN_CLIENT_ROUTES = [
  defineRoute({
    method: 'GET',
    path: '/admin/clients',
    summary: 'List OIDC clients',
    caller: 'admin',
    reply: () => z.object({ clients: z.array(client()) }),
    run: async ({ actor }) => ({ clients: await listClients(actor) }),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/clients',
    summary: 'Add an OIDC client',
    caller: 'admin',
    body: 'client',
    reply: () => credentials().extend({ warning: text.optional() }),
    run: async ({ engine, actor, input }) => ({
      ...(await addClient(actor, input)),
      warning: await findSlip(engine, input),
    }),
  }),
  defineRoute({
    method: 'PATCH',
    path: '/admin/clients/:id',
    summary: 'Change a client; its id and secret stay',
    caller: 'admin',
    body: 'clientChanges',
    reply: () => z.object({ client: client(), warning: text.optional() }),
    run: async ({ engine, actor, parameter, input }) => ({
      client: await editClient(actor, parameter, input),
      warning: await findSlip(engine, input),
    }),
  }),
  defineRoute({
    method: 'POST',
    path: '/admin/clients/:id/secret',
    summary: "Replace a client's secret",
    caller: 'admin',
    reply: credentials,
    run: ({ actor, parameter }) => rotateClientSecret(actor, parameter),
  }),
  defineRoute({
    method: 'DELETE',
    path: '/admin/clients/:id',
    summary: 'Remove a client, and log its users out of it',
    caller: 'admin',
    reply: nothing,
    run: ({ actor, parameter }) => removeClient(actor, parameter).then(() => ({})),
  }),
]
