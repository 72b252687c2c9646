import type { ReactElement } from 'react'

/** A mirrored 5 by 5 pattern and a hue, both from the address, so that a different account is seen at a glance. */
export function Identicon({ address, size = '1.75em' }: { address: string; size?: string }): ReactElement {
  const code = (index: number): number => address.charCodeAt(2 + index)
  const hue = (code(20) * 131 + code(21) * 37 + code(22) * 11) % 360
  let path = ''
  for (let y = 0; y < 5; y++) {
    for (let x = 0; x < 5; x++) if (code(y * 3 + Math.min(x, 4 - x)) % 2) path += `M${x} ${y}h1v1h-1z`
  }
  return (
    <svg width={size} height={size} style={{ flex: 'none' }} viewBox="-1 -1 7 7" aria-hidden="true">
      <rect x="-1" y="-1" width="7" height="7" rx="2" fill={`hsl(${hue} 80% 90%)`} />
      <path d={path} fill={`hsl(${hue} 65% 42%)`} shapeRendering="crispEdges" />
    </svg>
  )
}
