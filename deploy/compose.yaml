# Kafka, PostgreSQL, two nodes and a simulator on one machine, for trying Fusion.
# It has never been run under Docker: see docs/deploy.md.
# FUSION_TOKEN and POSTGRES_PASSWORD have no default. Set them in the environment, or in a file .env beside this one.

include:
  - ../docker-compose.kafka.yml

x-image: &image
  build:
    context: ..
    dockerfile: deploy/Dockerfile

x-node: &node
  <<: *image
  environment:
    FUSION_KAFKA: kafka:19092
    FUSION_POSTGRES: Host=postgres;Username=fusion;Database=fusion
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    FUSION_HTTP: 0.0.0.0:8080
    FUSION_TOKEN: ${FUSION_TOKEN:?choose a token of 16 or more characters}
    FUSION_DISCOVERY: node1:8558,node2:8558
    # The nodes' ports are published nowhere. Across machines, use --node-cert instead.
    FUSION_NODE_INSECURE: "true"
  # A node that the cluster has given up ends, and must be started again to rejoin.
  restart: unless-stopped
  stop_grace_period: 70s
  depends_on:
    kafka:
      condition: service_healthy
    postgres:
      condition: service_healthy

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: fusion
      POSTGRES_DB: fusion
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "fusion"]
      interval: 5s
      start_period: 1m

  node1:
    <<: *node
    command: ["serve", "--node", "node1:7400", "--management", "node1:8558", "--screen", "24"]
    ports: ["127.0.0.1:8080:8080"]

  node2:
    <<: *node
    command: ["serve", "--node", "node2:7400", "--management", "node2:8558", "--screen", "24"]
    ports: ["127.0.0.1:8081:8080"]

  # The demo's two days in a quarter of an hour.
  simulator:
    <<: *image
    command: ["simulate", "demo", "--kafka", "kafka:19092", "--speed", "200"]
    healthcheck:
      disable: true
    depends_on:
      node1:
        condition: service_healthy
      node2:
        condition: service_healthy

volumes:
  postgres:
