# shellcheck shell=bash disable=SC2154
# Both servers from docker-compose.yml.

docker_available() { docker compose version >/dev/null 2>&1 && docker info >/dev/null 2>&1; }

# The project is named after the state folder, so that checkouts do not share containers.
compose() {
  local files=(-f "$root/docker-compose.yml")
  if ((${NEO4J_VERSION%%.*} >= 2026)); then files+=(-f "$root/scripts/dev/compose-2026.yml"); fi
  if [[ -n ${NEO4J_TRANSACTION_MEMORY:-} ]]; then local -x NEO4J_dbms_memory_transaction_total_max=$NEO4J_TRANSACTION_MEMORY; fi
  DEV_PASSWORD=$password DEV_POSTGRES_PORT=$(cat "$state/postgres.port" 2>/dev/null) \
    DEV_NEO4J_PORT=$(cat "$state/neo4j.port" 2>/dev/null) \
    docker compose "${files[@]}" -p "graphlearn-$(cksum <<<"$state" | cut -d' ' -f1)" "$@"
}

docker_up() {
  local server output
  [[ -z ${DEV_TLS:-} ]] || die "DEV_TLS needs DEV_RUNTIME=local"
  say "Starting containers: $*"
  for _ in 1 2 3 4 5; do
    for server in "$@"; do remember "$server.port" random_port >/dev/null; done
    if output=$(compose up --detach --wait --quiet-pull "$@" 2>&1); then return; fi
    grep -qE "already (allocated|in use)" <<<"$output" || break
    for server in "$@"; do rm "$state/$server.port"; done
  done
  die "the containers did not start:
$output"
}
