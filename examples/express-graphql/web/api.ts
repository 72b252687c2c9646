export class Refusal extends Error {
  code: string | undefined
}

export async function graphql<Data>(query: string, variables?: object): Promise<Data> {
  const token = sessionStorage.getItem('token')
  const response = await fetch('/graphql', {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query, variables }),
  })
  const { data, errors } = await response.json()
  if (errors) throw Object.assign(new Refusal(errors[0].message), { code: errors[0].extensions?.code })
  return data
}
