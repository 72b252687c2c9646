// This folder lies inside another project, which Next.js would otherwise take for the root.
export default { turbopack: { root: process.cwd() }, agentRules: false, experimental: { agentUpgrade: false } }
