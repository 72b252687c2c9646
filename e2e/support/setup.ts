import fc from 'fast-check'
import { vi } from 'vitest'

// Files share a process, so that installed packages load once. Each gets our own modules afresh, and no stub of the last.
vi.resetModules().restoreAllMocks().unstubAllEnvs().unstubAllGlobals().useRealTimers()

fc.configureGlobal({ seed: Number(process.env.FUZZ_SEED ?? 4361), numRuns: Number(process.env.FUZZ_RUNS ?? 300) })
