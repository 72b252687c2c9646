import { mount } from '../shared/site.tsx'
import { App } from './app.tsx'

mount(<App />)
