# Throwaway servers for development. `make up` runs this where a Docker engine
# answers, with free ports and a random password.
services:
  postgres:
    image: postgres:17
    command: [postgres, -c, fsync=off, -c, max_connections=200]
    environment:
      POSTGRES_USER: graphlearn
      POSTGRES_PASSWORD: ${DEV_PASSWORD:-graphlearn}
      POSTGRES_DB: graphlearn
    ports: ["127.0.0.1:${DEV_POSTGRES_PORT:-5432}:5432"]
    shm_size: 256m
    healthcheck:
      # Over TCP, because the image's set-up server answers on the socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, graphlearn]
      interval: 1s
      retries: 120

  neo4j:
    image: neo4j:${NEO4J_VERSION:-5.26.30}-community
    environment:
      NEO4J_AUTH: neo4j/${DEV_PASSWORD:-graphlearn}
      NEO4J_server_memory_heap_max__size: ${NEO4J_HEAP:-2g}
      NEO4J_server_memory_pagecache_size: 512m
      NEO4J_dbms_security_auth__max__failed__attempts: "0"
      NEO4J_dbms_usage__report_enabled: "false"
      # Passed on from the environment, if it is set there.
      NEO4J_dbms_memory_transaction_total_max:
    ports: ["127.0.0.1:${DEV_NEO4J_PORT:-7687}:7687"]
    healthcheck:
      test: [CMD-SHELL, 'cypher-shell -u neo4j -p "$${NEO4J_AUTH#*/}" "RETURN 1"']
      interval: 3s
      timeout: 30s
      retries: 100

  # Workers start only on request:
  #   docker compose --profile workers up --detach --scale worker=3
  migrate: &graphlearn
    profiles: [workers]
    build: .
    command: [migrate]
    environment:
      GRAPHLEARN_STORE: postgres://graphlearn:${DEV_PASSWORD:-graphlearn}@postgres/graphlearn
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${DEV_PASSWORD:-graphlearn}
    depends_on:
      postgres: {condition: service_healthy}

  worker:
    <<: *graphlearn
    command: [worker, --threads, "1"]
    restart: unless-stopped
    # A worker gives the job in hand 15 s, and then returns it to the queue.
    stop_grace_period: 30s
    depends_on:
      migrate: {condition: service_completed_successfully}
      neo4j: {condition: service_healthy}
