import { mount } from '../shared/site.tsx'
import { App } from './app.tsx'
import './admin.css'
import './roles/roles.css'

mount(<App />)
