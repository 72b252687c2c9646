import type { DriverError } from '../database.ts'

// By code or by words, since a pooler gives all of its own errors one code.
const CURES: [RegExp, string][] = [
  [
    /SELF_SIGNED_CERT|UNABLE_TO_(?:VERIFY_LEAF|GET_ISSUER)/,
    "PostgreSQL's certificate is from a private authority. Download that authority's certificate from your host, and add " +
      '?sslmode=verify-full&sslrootcert=<its path> to the URL.',
  ],
  [/CERT_ALTNAME_INVALID/, "PostgreSQL's certificate is for another name. Use the host name that it was issued for."],
  [/CERT_HAS_EXPIRED/, "PostgreSQL's certificate has expired. Renew it, or check this machine's clock."],
  [/^ENOENT .*open /, "A certificate file that PostgreSQL's URL names does not exist. Check sslrootcert."],
  [
    /does not support SSL/,
    'PostgreSQL does not offer TLS at that address. Check the port, or take sslmode out of the URL.',
  ],
  [
    /no encryption|SSL off|SSL (?:connection is )?required|is insecure/,
    'PostgreSQL wants TLS. Add ?sslmode=verify-full to the URL.',
  ],
  [
    /^28|authentication failed|password must be|no such user|user not found/,
    "PostgreSQL refused the user or the password. Check the URL, and the host's rules on who may connect.",
  ],
  [/^3D000|no such database/, 'PostgreSQL has no database of that name. Create it, or correct the URL.'],
  [/^ENOTFOUND/, "The host in PostgreSQL's URL was not found. Check its name."],
  [
    /^42501|^3F000/,
    "The server's PostgreSQL role lacks a right. Run `walletgate migrate` as a role that owns the tables or may create them, and " +
      'grant this one select, insert, update and delete on them, and usage of their sequences.',
  ],
]

export function explain({ code, message }: DriverError): string | undefined {
  return CURES.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1]
}
