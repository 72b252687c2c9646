import express from 'express'
import { createAuth } from 'walletgate'
import { expressHandler } from 'walletgate/express'
import { appKitPreset } from 'walletgate/presets'
import { sqliteStore } from 'walletgate/sqlite'

const { PORT = '5173', API_PORT = '8080', DATABASE_URL = 'data/auth.db', JWT_SECRET } = process.env
const { ORIGIN = `http://localhost:${PORT}`, API_ORIGIN = `http://localhost:${API_PORT}` } = process.env

// Listing the page's origin is all the CORS set-up that there is.
const auth = createAuth({
  store: sqliteStore(DATABASE_URL),
  secret: JWT_SECRET,
  origins: [API_ORIGIN, ORIGIN],
  signupEnabled: true,
})

express()
  .use(expressHandler(appKitPreset(auth)))
  .listen(API_PORT, report(API_ORIGIN))
express()
  .get('/api-origin', (_, response) => void response.json(API_ORIGIN))
  .use(express.static('web/dist'))
  .listen(PORT, report(ORIGIN))

function report(origin: string): (error?: Error) => void {
  return (error) => {
    if (error) throw error
    console.log(`Ready on ${origin}`)
  }
}
