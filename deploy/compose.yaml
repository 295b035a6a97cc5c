# Relatch on PostgreSQL, for a proxy on the host. Its settings go in .env beside this file.
name: relatch

services:
  relatch:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    env_file: .env
    environment:
      RELATCH_DATABASE_URL: postgres://relatch:${POSTGRES_PASSWORD}@postgres/relatch?sslmode=disable
      RELATCH_SECRET_KEY: ${RELATCH_SECRET_KEY:?put it in .env, from openssl rand -hex 32}
      # A proxy on the host arrives from the network's gateway.
      RELATCH_TRUSTED_PROXIES: 172.30.80.1
    ports:
      - 127.0.0.1:8080:8080
    depends_on:
      postgres:
        condition: service_healthy
    restart: unless-stopped
    stop_grace_period: 45s
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: relatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env, from openssl rand -hex 32}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that runs during the first set-up listens only on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=relatch]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  postgres:

networks:
  default:
    ipam:
      config:
        - subnet: 172.30.80.0/24
          gateway: 172.30.80.1
