# Untested: this file has never been run. Set the three required variables in .env, and put an https proxy in front.
services:
  walletgate:
    build: .
    restart: unless-stopped
    stop_grace_period: 15s
    ports:
      - 127.0.0.1:3000:3000
    environment:
      API_ORIGIN: ${API_ORIGIN:?the public origin}
      JWT_SECRET: ${JWT_SECRET:?make one with openssl rand -hex 32}
      DATABASE_URL: postgres://walletgate:${POSTGRES_PASSWORD:?make one with openssl rand -hex 32}@postgres/walletgate
      ALLOWED_ORIGINS: ${ALLOWED_ORIGINS:-}
      AUTH_SIGNUP_ENABLED: ${AUTH_SIGNUP_ENABLED:-}
      TRUST_PROXY: ${TRUST_PROXY:-}
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: walletgate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "walletgate"]
      interval: 2s
      retries: 30

volumes:
  postgres:
