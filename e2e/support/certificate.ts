import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { findProgram, need, tempFolder } from './needs.ts'

export const OPENSSL = need(findProgram('openssl'), 'openssl', 'apt-get install openssl')

/** One that signs itself, for a name such as `IP:127.0.0.1`. A process trusts it with `NODE_EXTRA_CA_CERTS` set to `file`. */
export function makeCertificate(name: string) {
  const cwd = tempFolder()
  const request = `req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=${name}`
  execFileSync(OPENSSL, request.split(' '), { cwd, stdio: 'ignore' })
  return { file: join(cwd, 'cert'), key: readFileSync(join(cwd, 'key')), cert: readFileSync(join(cwd, 'cert')) }
}
