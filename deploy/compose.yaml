# Three silos and a web node on one host:
#   POSTGRES_PASSWORD=... FLEET_ADMIN_TOKEN=... docker compose -f deploy/compose.yaml up
# The ports are published on loopback only. To open them to a network, put a TLS proxy in front.
x-node: &node
  build: { context: .., dockerfile: deploy/Dockerfile }
  restart: always
  depends_on:
    postgres: { condition: service_healthy }
  environment:
    FLEET_POSTGRES: Host=postgres;Database=fleet;Username=fleet;Password=${POSTGRES_PASSWORD:?}
    FLEET_ADMIN_TOKEN: ${FLEET_ADMIN_TOKEN:?}

services:
  postgres:
    image: postgres:15
    restart: always
    environment:
      POSTGRES_USER: fleet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U fleet
      interval: 2s

  silo:
    <<: *node
    deploy: { replicas: 3 }

  web:
    <<: *node
    command: --role web --urls http://0.0.0.0:5080 --agent-urls http://0.0.0.0:5081 --insecure
    ports: ["127.0.0.1:5080:5080", "127.0.0.1:5081:5081"]
    healthcheck:
      test: curl -fs http://127.0.0.1:5080/healthz

volumes:
  database:
