import { useEffect, useState } from 'react'
import type { AdminAccess } from '../../src/page-data.ts'
import { config } from './site.tsx'

const UNKNOWN = 'The server cannot be reached. Reload the page to try again.'

/** `undefined` until the server has answered. */
export function useAdminAccess(): AdminAccess | undefined {
  const [access, setAccess] = useState<AdminAccess>()
  useEffect(() => {
    fetch(`${config.pathPrefix}/admin-access`)
      .then((response) => (response.ok ? response.json() : Promise.reject()))
      .then(setAccess, () => setAccess({ refusal: UNKNOWN }))
  }, [])
  return access
}
