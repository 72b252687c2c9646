// What the server gives as /button.js. Where a page loads it as a classic script, the build leaves it no URL.
import { defineButton } from '../src/element/define.tsx'

if (import.meta.url) defineButton(new URL('auth', import.meta.url).href)
// The tag's own address may be a redirect. Only a module learns where that led.
else void import((document.currentScript as HTMLScriptElement).src)
