// The components' styles, most of which the built-in pages share. They have no nesting, for Safari 15, and no rem, which a host may resize.
const LIGHT = `color-scheme: light; --page: #f6f6f9; --card: #fff; --sunken: #f4f4f7; --line: #e2e2e9; --edge: #8b8b9a;
  --text: #17171f; --muted: #5c5c6b; --danger: #b4231c; --danger-soft: #fdf0ef; --note: #7a4a05; --note-soft: #fdf5e4;
  --shadow: 0 1px 2px #17171f0d, 0 16px 40px -12px #17171f29;`
const DARK = `color-scheme: dark; --page: #0e0e13; --card: #18181f; --sunken: #23232d; --line: #30303c; --edge: #6a6a7d;
  --text: #f0f0f5; --muted: #a4a4b5; --danger: #ff9d96; --danger-soft: #331b1c; --note: #f3cd85; --note-soft: #2e2413;
  --shadow: 0 16px 40px -12px #000a;`

const BASE = `
* { box-sizing: border-box; margin: 0 }
.theme {
  ${LIGHT}
  --accent: var(--walletgate-background, #4f46e5); --radius: min(var(--walletgate-radius, 12px), 22px);
  color: var(--text); font: 400 16px / 1.5 Inter, system-ui, sans-serif; letter-spacing: normal; text-align: start;
  text-transform: none; white-space: normal; overflow-wrap: anywhere; -webkit-tap-highlight-color: transparent;
  /* Inter would turn the x of an address into a multiplication sign. */
  font-variant-ligatures: no-contextual;
}
.theme.dark { ${DARK} }
@media (prefers-color-scheme: dark) { .theme:not(.light) { ${DARK} } }
h1 { font-size: 22px; font-weight: 650; line-height: 1.25; letter-spacing: -0.02em }
ul { padding: 0; list-style: none }
a { color: var(--text); text-underline-offset: 3px }
:focus-visible { outline: 2px solid var(--text); outline-offset: 2px }
h1:focus-visible, dialog:focus-visible { outline: none }
.muted { color: var(--muted); font-size: 14px }
.centred { text-align: center }
.centred, .intro, .note { text-wrap: balance }
.hidden { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%) }
.icon {
  flex: none; width: 18px; height: 18px; fill: none; stroke: currentColor; stroke-width: 1.8; stroke-linecap: round;
  stroke-linejoin: round;
}`

const CONTROLS = `
button, .button, input, select, textarea {
  min-height: 44px; border: 1px solid var(--line); border-radius: var(--radius); background: var(--card);
  color: var(--text); font: inherit;
}
button, .button {
  display: inline-flex; flex: none; align-items: center; justify-content: center; gap: 8px; padding: 0 16px;
  font-size: 14px; font-weight: 600; text-decoration: none; cursor: pointer;
}
@media (hover: hover) {
  button:hover, .button:hover, .apps a:hover { background: var(--sunken) }
  button.link:hover { color: var(--text) }
}
button.primary, .button.primary { border-color: #80808040; background: var(--accent); color: var(--walletgate-color, #fff) }
button.danger { color: var(--danger) }
button.link { min-height: 32px; padding: 0; border: 0; background: none; color: var(--muted); font-weight: 500 }
button.bare { width: 32px; min-height: 32px; padding: 0; border: 0; border-radius: 50%; color: var(--muted) }
input, select, textarea { width: 100%; padding: 8px 12px; border-color: var(--edge); font-size: 16px; font-weight: 400 }
form, .stack, .view, .choices { display: grid; grid-template-columns: minmax(0, 1fr); gap: 8px }
form, .view { gap: 16px }
.alert, .note { display: flex; gap: 10px; padding: 12px 14px; border-radius: var(--radius); font-size: 14px }
.alert { background: var(--danger-soft); color: var(--danger) }
.alert > .icon { margin-top: 2px }
.alert button { min-height: 36px; margin-top: 10px }
.note { justify-content: center; background: var(--note-soft); color: var(--note); text-align: center }
.badge {
  flex: none; padding: 2px 9px; border: 1px solid var(--line); border-radius: 16px; background: var(--sunken);
  color: var(--muted); font-size: 12px; font-weight: 600; white-space: nowrap;
}`

const VIEWS = `
.intro { display: grid; justify-items: center; gap: 6px; padding: 4px 12px; text-align: center }
.mark {
  display: grid; flex: none; place-items: center; width: 34px; height: 34px; border-radius: 26%; background: var(--sunken);
  object-fit: contain;
}
img.mark { background: none }
.mark > .icon { width: 58%; height: 58% }
.intro .mark { width: 52px; height: 52px }
.intro > :first-child:not(h1) { margin-bottom: 10px }
.choices:empty { display: none }
.choices > li > button { gap: 12px; width: 100%; min-height: 58px; padding: 8px 12px; font-size: 15px }
.choices .name { flex: 1; overflow: hidden; text-align: start; text-overflow: ellipsis; white-space: nowrap }
.choices button > .icon { color: var(--muted) }
.choices [aria-expanded=true] > .icon { transform: rotate(90deg) }
.families { display: grid; grid-template-columns: 1fr 1fr; gap: 8px; margin: 8px 0 }
.apps { display: flex; flex-wrap: wrap; justify-content: center; gap: 4px 0 }
.apps > li { width: 33.3% }
.apps.many > li { width: 25% }
.apps a {
  display: grid; justify-items: center; gap: 6px; padding: 10px 0; border-radius: var(--radius); font-size: 13px;
  font-weight: 600; text-decoration: none;
}
.apps .mark { width: 56px; height: 56px; color: #fff; font-size: 24px }
.qr { justify-self: center; width: 264px; height: 264px; border: 1px solid var(--line); border-radius: 16px; background: #fff }
.code, .device { display: block; padding: 12px; border-radius: var(--radius); font-weight: 600; text-align: center }
.code { font: 600 32px / 1.25 ui-monospace, Menlo, Consolas, monospace; letter-spacing: 0.3em; text-indent: 0.3em }
output.code, .device { background: var(--sunken) }
.waiting { display: flex; align-items: center; justify-content: center; gap: 10px }
.busy { position: relative; padding: 16px }
.spinner, .busy::after { border: 2px solid var(--line); border-top-color: var(--text); border-radius: 50% }
.spinner { flex: none; width: 16px; height: 16px }
.busy::after { content: ""; position: absolute; inset: 0 }
@media (prefers-reduced-motion: no-preference) { .spinner, .busy::after { animation: spin 0.9s linear infinite } }
@keyframes spin { to { transform: rotate(1turn) } }`

export const SHARED_STYLES = BASE + CONTROLS + VIEWS

// Only the dialog's shadow root gets these, so they cannot meet a page's own classes.
// The dialog element fills the screen and is its own backdrop, so that it looks the same where `showModal` is missing.
export const DIALOG_STYLES = `
dialog {
  position: fixed; inset: 0; z-index: 2147483647; display: flex; width: 100%; max-width: none; height: 100%;
  max-height: none; padding: 16px; overflow: auto; overscroll-behavior: contain; border: 0; background: none;
  pointer-events: auto;
}
dialog::backdrop { background: none }
.sheet {
  position: relative; width: 384px; margin: auto; padding: 28px 24px 24px; border: 1px solid var(--line);
  border-radius: calc(var(--radius) * 2); background: var(--card); box-shadow: var(--shadow), 0 0 0 200vmax #0b0b1280;
}
.close { position: absolute; top: 12px; right: 12px }
@media (min-width: 521px) {
  .menu { position: absolute; top: var(--top); left: var(--left); width: 288px; padding: 20px 16px 16px; box-shadow: var(--shadow) }
  .menu h1 { font-size: 17px }
}
@media (max-width: 520px) {
  dialog { padding: 0 }
  .sheet {
    width: 100%; margin-bottom: 0; padding: 28px 20px max(24px, env(safe-area-inset-bottom)); border-width: 1px 0 0;
    border-bottom-right-radius: 0; border-bottom-left-radius: 0;
  }
}
.aside { padding: 8px; pointer-events: none }
.aside .sheet {
  width: 420px; margin: 0 auto auto; padding: 8px 12px; border-width: 1px; border-radius: var(--radius);
  box-shadow: var(--shadow); pointer-events: auto;
}
.aside .view, .aside .intro { display: flex; align-items: center; gap: 12px }
.aside .intro { flex: 1; padding: 0; text-align: start }
.aside .intro > .busy:first-child { margin: 0; padding: 8px }
.aside .intro .mark { width: 24px; height: 24px }
.aside h1 { font-size: 15px }
.aside .muted, .aside .close { display: none }
@media (prefers-reduced-motion: no-preference) { .sheet { animation: rise 0.18s ease-out } }
@keyframes rise { from { transform: translateY(16px) } }`
