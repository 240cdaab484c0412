# The site on 127.0.0.1:8000, for the host's nginx to serve. See docs/deployment.md.
name: transfer-portal

x-portal: &portal
  build: { context: .., dockerfile: deploy/Dockerfile }
  env_file: portal.env
  environment:
    DATABASE_URL: postgres://portal@postgres/portal
    # Apart from the URL, where some characters would need encoding.
    PGPASSWORD: ${POSTGRES_PASSWORD:?}
    REDIS_URL: redis://redis:6379/0
  volumes: [data:/var/lib/transfer-portal]
  restart: unless-stopped
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_started }

services:
  migrate:
    <<: *portal
    command: transfer-portal migrate --noinput
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }
  web:
    <<: *portal
    ports: ["127.0.0.1:8000:8000"]
  worker:
    <<: *portal
    command: transfer-portal worker
    stop_grace_period: 90s
    deploy: { replicas: 2 }
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: portal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username portal
      interval: 5s
      retries: 20
    restart: unless-stopped
  redis:
    image: redis:7
    command: [redis-server, --save, ""]
    restart: unless-stopped

volumes:
  data:
  postgres:
