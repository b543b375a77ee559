# POSTGRES_PASSWORD=... docker compose up --build --scale worker=2
# Any setting of docs/deployment.md can be added under `environment`.

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://allocator@postgres/allocator
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    REDIS_URL: redis://redis
    SCRIPT_NAME: ${SCRIPT_NAME:-}
    ALLOCATOR_HOSTS: ${ALLOCATOR_HOSTS:-}
    ALLOCATOR_PASSWORD: ${ALLOCATOR_PASSWORD:-}
    ALLOCATOR_HTTPS: ${ALLOCATOR_HTTPS:-0}
    ALLOCATOR_TRUSTED_PROXIES: ${ALLOCATOR_TRUSTED_PROXIES:-0}
    ALLOCATOR_RETENTION_DAYS: ${ALLOCATOR_RETENTION_DAYS:-0}
    ALLOCATOR_WORKER_CORES: ${ALLOCATOR_WORKER_CORES:-2}
  volumes:
    - files:/data
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  migrate:
    <<: *app
    command: ad-allocator migrate
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *app
    command: ad-allocator web --host 0.0.0.0 --port 8000
    ports:
      - ${ALLOCATOR_PUBLISH:-127.0.0.1:8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - |
          from urllib.request import urlopen
          from allocator_site.environment import url_prefix
          urlopen(f"http://127.0.0.1:8000{url_prefix()}/health")
      interval: 15s
      start_period: 90s

  worker:
    <<: *app
    command: ad-allocator worker
    stop_grace_period: 45s
    healthcheck:
      test: [CMD, ad-allocator, worker, --check]
      interval: 30s
      start_period: 90s

  redis:
    image: redis:7-alpine
    user: redis
    # No volume: the database knows every job, so the broker may start empty.
    command: [redis-server, --save, ""]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  postgres:
    image: postgres:17-alpine
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: allocator
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, allocator]
      interval: 5s

volumes:
  files:
  database:
