// What the server gives as /button.js.
import { defineButton } from '../src/element/define.tsx'

defineButton(new URL('auth', import.meta.url).href)
