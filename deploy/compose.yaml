# Needs REDIS_PASSWORD and FMCLP_API_KEYS_FILE or FMCLP_API_KEYS, from the environment or deploy/.env:
# see docs/operations.md.
name: fmclp

x-fmclp: &fmclp
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s # a worker hands its jobs back within 10 s
  depends_on:
    redis:
      condition: service_healthy
  healthcheck:
    test: [CMD, python, -m, fmclp_service.probe]
    interval: 15s
    timeout: 10s
    start_period: 30s

services:
  redis:
    image: redis:7.4.6-alpine
    command:
      - redis-server
      - --dir
      - /data
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --save
      - ""
      - --maxmemory
      - ${REDIS_MAXMEMORY:-2gb}
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?set it to letters and digits}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?}
    volumes: [jobs:/data]
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      timeout: 5s
      start_period: 60s

  api:
    <<: *fmclp
    command: [api]
    environment:
      FMCLP_REDIS_URL: &redis-url redis://:${REDIS_PASSWORD:?}@redis:6379/0
      FMCLP_API_KEYS: ${FMCLP_API_KEYS:-}
      FMCLP_API_KEYS_FILE: /run/secrets/api-keys
      FMCLP_WEBHOOK_ORIGINS: ${FMCLP_WEBHOOK_ORIGINS:-}
    secrets: [api-keys]
    ports: ["127.0.0.1:8000:8000"] # put a proxy with TLS in front

  worker:
    <<: *fmclp
    command: [worker, --concurrency, "1"]
    environment:
      FMCLP_REDIS_URL: *redis-url
      FMCLP_SOLVER_THREADS: "1"
      FMCLP_JOB_MEMORY_BYTES: ${FMCLP_JOB_MEMORY_BYTES:-}
    mem_limit: ${WORKER_MEMORY:-4g} # a job that would pass it fails, and the worker goes on

secrets:
  api-keys:
    # It keeps the owner and the mode that it has on the host, and user 10001 must be able to read it.
    file: ${FMCLP_API_KEYS_FILE:-/dev/null}

volumes:
  jobs:
