// The usual tutorial: sessions in memory, so nothing is written to disk.
import express from 'express'
import session from 'express-session'
import { generateNonce, SiweMessage } from 'siwe'

express()
  .use(express.json(), session({ secret: process.env.JWT_SECRET, resave: false, saveUninitialized: false }))
  .post('/nonce', (request, response) => {
    request.session.nonce = generateNonce()
    response.json({ nonce: request.session.nonce })
  })
  .post('/verify', async ({ body, session }, response) => {
    const expected = { signature: body.signature, domain: 'localhost', nonce: session.nonce ?? 'none' }
    const { data } = await new SiweMessage(body.message).verify(expected)
    Object.assign(session, { nonce: null, address: data.address, chainId: data.chainId })
    response.json({ address: data.address })
  })
  .get('/session', ({ session }, response) => response.json({ address: session.address, chainId: session.chainId }))
  .listen(process.env.PORT, '127.0.0.1')
