import { ok, type Result, warning } from './report.ts'

/** Apps keep what they learn at a user's first login, so this is said before there is one. */
export function checkApps(emailDomain: string, hasApps: boolean): Result[] {
  const emails = `Apps are given emails that end in @${emailDomain}`
  const advice = `${emails}, which some refuse. Set OIDC_EMAIL_DOMAIN before the first login: changing it changes them all.`
  return [
    emailDomain.endsWith('.invalid') ? (hasApps ? warning : ok)(advice) : ok(`${emails}.`),
    ok('Have each app show the claim "name". Its "preferred_username" never changes, and looks like wrj8ihp1zxsfc0hf.'),
  ]
}
