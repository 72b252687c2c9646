// A line at the foot of the host's page, for what must be seen while no dialog is open. It carries its own styles, so
// that it can also say that the dialog's code has failed to load.
import type { CSSProperties, ReactNode } from 'react'
import { createPortal } from 'react-dom'
import { useLabels } from './context.tsx'
import { contain, useOverlay } from './overlay.ts'

interface Props {
  opener?: HTMLElement | undefined
  onClose(): void
  onRetry?(): void
  children: string
}

const BAR: CSSProperties = {
  all: 'initial',
  position: 'fixed',
  inset: 'auto 12px 12px',
  zIndex: 2147483647,
  display: 'flex',
  alignItems: 'center',
  gap: 8,
  boxSizing: 'border-box',
  maxWidth: 440,
  margin: '0 auto',
  padding: '8px 8px 8px 16px',
  border: '1px solid #6a6a7d',
  borderRadius: 12,
  background: '#18181f',
  color: '#f0f0f5',
  colorScheme: 'dark',
  font: '14px / 1.5 Inter, system-ui, sans-serif',
}

const CONTROL: CSSProperties = {
  flex: 'none',
  minHeight: 44,
  padding: '0 12px',
  border: 0,
  borderRadius: 8,
  background: '#30303c',
  color: 'inherit',
  font: 'inherit',
  fontWeight: 600,
  cursor: 'pointer',
}

// As a popover it stands above a host's own dialog, and takes no focus. Older browsers go by its z-index.
const raise = (bar: HTMLElement | null): void => void (bar?.isConnected && bar.togglePopover?.(true))

export function Notice({ opener, onClose, onRetry, children }: Props): ReactNode {
  const labels = useLabels()
  const overlay = useOverlay('notice', opener, onClose)
  if (!overlay) return null
  return createPortal(
    // biome-ignore lint/a11y: it only keeps React from passing clicks up to the host's handlers
    <div key={overlay.returns} ref={raise} popover="manual" style={BAR} onClick={contain}>
      <span role="alert" style={{ flex: 1 }}>
        {children}
      </span>
      {onRetry && (
        <button type="button" style={CONTROL} onClick={onRetry}>
          {labels.tryAgain}
        </button>
      )}
      <button type="button" style={CONTROL} onClick={onClose}>
        {labels.close}
      </button>
    </div>,
    overlay.root,
  )
}
