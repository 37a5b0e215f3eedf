# The service with PostgreSQL and a Dask cluster, all from one image:
#   STORMTAIL_API_KEYS=team:KEY POSTGRES_PASSWORD=SECRET docker compose up --build
x-stormtail: &stormtail
  build: .
  init: true
  restart: unless-stopped

services:
  service:
    <<: *stormtail
    ports: ["127.0.0.1:8000:8000"]
    environment:
      STORMTAIL_API_KEYS: ${STORMTAIL_API_KEYS:?give at least one key}
      STORMTAIL_DATABASE_URL: postgresql://stormtail@database/stormtail
      PGPASSWORD: ${POSTGRES_PASSWORD:?give a password}
      STORMTAIL_DASK_SCHEDULER: tcp://scheduler:8786
    # Longer than STORMTAIL_DRAIN_SECONDS.
    stop_grace_period: 30s
    depends_on:
      database: {condition: service_healthy}
      scheduler: {condition: service_started}

  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: stormtail
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?give a password}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "stormtail"]
      interval: 5s

  # Whoever reaches a scheduler can run code on the cluster, so its port is not published.
  scheduler:
    <<: *stormtail
    command: ["dask", "scheduler", "--host", "scheduler", "--no-dashboard"]
    healthcheck: {disable: true}

  worker:
    <<: *stormtail
    command: ["dask", "worker", "tcp://scheduler:8786", "--nthreads", "2", "--no-dashboard"]
    healthcheck: {disable: true}
    deploy: {replicas: 2}
    depends_on: [scheduler]

volumes:
  database:
