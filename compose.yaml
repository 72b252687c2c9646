# Untested: this file has never been run. It needs API_ORIGIN, JWT_SECRET and POSTGRES_PASSWORD in .env. See docs/deployment.md.
services:
  walletgate:
    build: .
    restart: unless-stopped
    stop_grace_period: 15s
    ports:
      - 127.0.0.1:3000:3000
    # Every setting reaches the server, and a relative path such as ACCESS_RULES means a file in this folder.
    env_file: .env
    working_dir: /config
    volumes:
      - ./:/config:ro
    environment:
      HOST: 0.0.0.0
      PORT: "3000"
      DATABASE_URL: postgres://walletgate:${POSTGRES_PASSWORD:?make one with openssl rand -hex 32}@postgres/walletgate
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
