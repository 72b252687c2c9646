import { useEffect, useState } from 'react'

interface Loaded<Module> {
  module?: Module
  /** A browser may remember a failed download for as long as the page lives, so the way on is a reload. */
  hasFailed: boolean
}

/** Loads code once it is needed. Unlike `lazy`, a failed download throws nothing into the host's tree. */
export function useModule<Module>(load: () => Promise<Module>, isNeeded = true): Loaded<Module> {
  const [loaded, setLoaded] = useState<Loaded<Module>>({ hasFailed: false })
  useEffect(() => {
    if (!isNeeded) return
    load().then(
      (module) => setLoaded({ module, hasFailed: false }),
      (error) => {
        console.error(error)
        setLoaded({ hasFailed: true })
      },
    )
  }, [load, isNeeded])
  return loaded
}
