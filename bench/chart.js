import { figure } from './report.js'

const [LEFT, WIDTH, ROW, GROUP] = [110, 440, 24, 112]

/** An SVG of bar groups, each `[title, {name: rate}]` with ours first, and each on its own scale from zero. */
export function chart(groups) {
  const drawn = groups.map(([title, rates], group) => {
    const most = Math.max(...Object.values(rates))
    const bars = Object.entries(rates).map(([name, rate], row) => {
      const [y, width] = [10 + row * ROW, Math.max(1, Math.round((WIDTH * rate) / most))]
      return `<text x="${LEFT - 8}" y="${y + 14}" text-anchor="end">${name}</text>
<rect x="${LEFT}" y="${y}" width="${width}" height="18" rx="2" fill="${row === 0 ? '#4f46e5' : '#9a9aa8'}"/>
<text x="${LEFT + width + 8}" y="${y + 14}">${figure(rate)}</text>`
    })
    return `<g transform="translate(0 ${30 + group * GROUP})"><text x="${LEFT}" font-weight="bold">${title}</text>\n${bars.join('\n')}</g>`
  })
  return `<svg xmlns="http://www.w3.org/2000/svg" width="640" height="${16 + groups.length * GROUP}" font-family="sans-serif" font-size="13" fill="#17171f">
<title>Operations a second on one core. Longer is better.</title>
<rect width="100%" height="100%" fill="#fff"/>
${drawn.join('\n')}
</svg>
`
}
