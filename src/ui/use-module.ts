import { useEffect, useState } from 'react'

/** Loads code once it is needed. Unlike `lazy`, a failed download throws nothing into the host's tree. */
export function useModule<Module>(load: () => Promise<Module>, isNeeded = true): Module | undefined {
  const [loaded, setLoaded] = useState<Module>()
  useEffect(() => {
    if (isNeeded) load().then(setLoaded, console.error)
  }, [load, isNeeded])
  return loaded
}
