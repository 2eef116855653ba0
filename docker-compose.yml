# API_KEYS=choose-a-key docker compose up --build --scale worker=3
x-service: &service
  build: .
  restart: unless-stopped
  read_only: true
  stop_grace_period: 15s
  healthcheck:
    test: ["CMD", "node", "dist/cli/main.js", "health"]
    interval: 10s
    timeout: 5s
    start_period: 10s
  # Any other setting of docs/running.md goes here.
  environment:
    REDIS_URL: redis://redis:6379
    API_KEYS: ${API_KEYS:?set API_KEYS to one or more comma-separated keys}
    WEBHOOK_SECRET: ${WEBHOOK_SECRET:-}
    WEBHOOK_ALLOW: ${WEBHOOK_ALLOW:-}
    CORS_ORIGINS: ${CORS_ORIGINS:-}
    TRUST_PROXY: ${TRUST_PROXY:-}
    BASE_PATH: ${BASE_PATH:-}
    WORKER_THREADS: ${WORKER_THREADS:-}
  depends_on:
    redis:
      condition: service_healthy

services:
  api:
    <<: *service
    command: ["api"]
    ports:
      - "${PORT:-3000}:3000"

  worker:
    <<: *service
    command: ["worker"]

  redis:
    image: redis:8-alpine
    restart: unless-stopped
    command: >-
      redis-server --appendonly yes --appendfsync everysec --save ""
      --maxmemory ${REDIS_MAXMEMORY:-2gb} --maxmemory-policy noeviction
    volumes:
      - jobs:/data
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 2s
      retries: 60

volumes:
  jobs:
