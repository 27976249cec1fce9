# PostgreSQL, a seed and two nodes, with the API on this machine's ports 7180 and 7181.
#   export CBO_TOKEN=$(openssl rand -hex 24) POSTGRES_PASSWORD=$(openssl rand -hex 24)    # keep both
#   docker compose -p cbo -f deploy/compose.yaml up --wait
# Each node may use 4 GB of memory, unless NODE_MEMORY says otherwise.

x-image: &image
  build: { context: .., dockerfile: deploy/Dockerfile }
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-member: &member
  <<: *image
  restart: unless-stopped
  stop_grace_period: 90s
  volumes: ["certs:/var/lib/cbo:ro"]
  depends_on:
    certs: { condition: service_completed_successfully }

x-node: &node
  <<: *member
  # Without a limit, each node would offer most of this machine's memory to runs.
  mem_limit: ${NODE_MEMORY:-4g}
  depends_on:
    postgres: { condition: service_healthy }
    seed: { condition: service_started }
  environment:
    CBO_LISTEN: 0.0.0.0:7100
    CBO_HTTP: 0.0.0.0:7180
    CBO_JOIN: seed:7100,node1:7100,node2:7100
    CBO_CERTS: /var/lib/cbo
    CBO_TOKEN: ${CBO_TOKEN:?Set it to a long random token}
    CBO_STORE: postgres://cbo:${POSTGRES_PASSWORD:?Set it to random letters and digits}@postgres:5432/cbo
  healthcheck:
    # The image has no curl.
    test:
      - CMD
      - bash
      - -c
      - exec 3<>/dev/tcp/127.0.0.1/7180 && printf 'GET /ready HTTP/1.0\r\nHost:localhost\r\n\r\n' >&3 && grep -q ^ready <&3
    interval: 5s
    start_period: 90s

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: cbo
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it to random letters and digits}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, cbo]
      interval: 2s
      start_period: 60s

  # Runs once. To renew the certificates, take the cluster down and remove this volume.
  certs:
    <<: *image
    command: [sh, -c, "test -f tls.key || (cbo certs --out . && rm ca.key)"]
    volumes: ["certs:/var/lib/cbo"]

  seed:
    <<: *member
    mem_limit: 256m
    command: [cbo-seed, --listen, "0.0.0.0:7100", --advertise, "seed:7100", --certs, /var/lib/cbo]

  node1:
    <<: *node
    command: [cbo, node, --advertise, "node1:7100"]
    ports: ["127.0.0.1:7180:7180"]

  node2:
    <<: *node
    command: [cbo, node, --advertise, "node2:7100"]
    ports: ["127.0.0.1:7181:7180"]

volumes:
  database:
  certs:
