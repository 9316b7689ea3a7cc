# shellcheck shell=bash disable=SC2154
# Neo4j Community, embedded in scripts/dev/Server.java, from jars that Maven fetches.

# Releases after 5.26 are named by year.
neo4j_is_calendar() { ((${NEO4J_VERSION%%.*} >= 2025)); }

# find_java MAJOR prints the oldest JDK of at least that version: Neo4j 5 is made for 17 and 21.
find_java() {
  local javac major best='' best_major=1000
  for javac in "${JAVA_HOME:-/none}/bin/javac" "$(command -v javac || true)" /usr/lib/jvm/*/bin/javac \
    /{opt/homebrew,usr/local}/opt/openjdk*/bin/javac; do
    [[ -x $javac ]] || continue
    major=$("$javac" -version 2>&1 | sed -n 's/^javac \([0-9]*\).*/\1/p')
    if ((${major:-0} >= $1 && ${major:-0} < best_major)); then best=${javac%c} best_major=$major; fi
    if ((best_major == $1)); then break; fi
  done
  [[ -n $best ]] && echo "$best"
}

# The jars are shared by all checkouts. They appear by one rename, so a broken download is never used.
neo4j_fetch() {
  local jars=$1 partial
  [[ -d $jars/lib ]] && return
  command -v mvn >/dev/null || install_or_explain Maven maven maven
  say "Fetching Neo4j $NEO4J_VERSION into $jars"
  mkdir -p "$jars"
  partial=$(mktemp -d "$jars/partial.XXXXXX")
  cp "$root/scripts/dev/pom.xml" "$partial"
  if ! mvn -q -B -f "$partial/pom.xml" "-Dneo4j.version=$NEO4J_VERSION" "-DoutputDirectory=$partial/lib" \
    dependency:copy-dependencies >&2; then
    rm -rf "$partial"
    die "Maven could not fetch org.neo4j:neo4j:$NEO4J_VERSION; check NEO4J_VERSION and the network"
  fi
  mv "$partial/lib" "$jars/" 2>/dev/null || [[ -d $jars/lib ]]
  rm -rf "$partial"
}

neo4j_conf() {
  cat <<CONF
server.bolt.enabled=true
server.bolt.listen_address=127.0.0.1:$1
server.bolt.advertised_address=127.0.0.1:$1
dbms.security.auth_enabled=true
# Tests try wrong passwords, which must not lock the others out.
dbms.security.auth_max_failed_attempts=${NEO4J_FAILED_LOGINS:-0}
dbms.usage_report.enabled=false
server.memory.pagecache.size=512m
db.tx_log.preallocate=false
db.tx_log.rotation.retention_policy=keep_none
CONF
  if [[ -n ${NEO4J_TRANSACTION_MEMORY:-} ]]; then echo "dbms.memory.transaction.total.max=$NEO4J_TRANSACTION_MEMORY"; fi
  if neo4j_is_calendar; then echo "db.query.default_language=CYPHER_25"; fi
  if ((${NEO4J_VERSION%%.*} >= 2026)); then
    echo "dbms.fleet_manager.enabled=false"
    echo "server.fleet_discovery.enabled=false"
  fi
  if [[ -n ${DEV_TLS:-} ]]; then
    cat <<CONF
server.bolt.tls_level=REQUIRED
dbms.ssl.policy.bolt.enabled=true
dbms.ssl.policy.bolt.base_directory=$(cd "$DEV_TLS" && pwd)
dbms.ssl.policy.bolt.private_key=server.key
dbms.ssl.policy.bolt.public_certificate=server.crt
dbms.ssl.policy.bolt.client_auth=NONE
CONF
  fi
}

neo4j_pid() { cat "$state/neo4j.pid" 2>/dev/null || true; }

# neo4j_wait PID succeeds once the server is ready, and fails if it exits.
neo4j_wait() {
  local tick
  for ((tick = 0; tick < 1500; tick++)); do
    [[ -e $state/neo4j-home/ready ]] && return
    kill -0 "$1" 2>/dev/null || return 1
    sleep 0.2
  done
  neo4j_stop
  die "Neo4j was not ready after 5 minutes; see $state/neo4j.log"
}

neo4j_up() {
  local home=$state/neo4j-home jars=$cache/neo4j-$NEO4J_VERSION
  local settings="$NEO4J_VERSION, $NEO4J_HEAP of heap" need=17 java port options
  read -ra options <<<"${NEO4J_JAVA_OPTIONS:--XX:+UseG1GC -XX:+UnlockExperimentalVMOptions -XX:+TrustFinalNonStaticFields}"
  if [[ -s $state/neo4j.settings && $(<"$state/neo4j.settings") != "$NEO4J_VERSION,"* ]]; then
    die "$state holds Neo4j $(<"$state/neo4j.settings"); run make down first, or set another DEV_DIR"
  fi
  if is_ours "$(neo4j_pid)" "$home"; then
    if [[ $(<"$state/neo4j.settings") == "$settings" ]] && neo4j_wait "$(neo4j_pid)"; then return; fi
    neo4j_stop
  fi
  if neo4j_is_calendar; then need=21; fi
  find_java $need >/dev/null || install_or_explain "a JDK, version $need or later," "openjdk-$need-jdk-headless" "openjdk@$need"
  java=$(find_java $need)
  neo4j_fetch "$jars"

  say "Starting Neo4j $settings"
  mkdir -p "$home"
  echo "$settings" >"$state/neo4j.settings"
  for _ in 1 2 3 4 5; do
    port=$(remember neo4j.port random_port)
    neo4j_conf "$port" >"$home/neo4j.conf"
    rm -f "$home/ready"
    # Job control gives the server its own process group, out of reach of a Ctrl-C meant for make.
    set -m
    DEV_PASSWORD=$password nohup "$java" "-Xms$NEO4J_HEAP" "-Xmx$NEO4J_HEAP" "${options[@]}" -XX:+ExitOnOutOfMemoryError \
      --add-opens=java.base/{java.nio,java.io,sun.nio.ch}=ALL-UNNAMED \
      -cp "$jars/lib/*" "$root/scripts/dev/Server.java" "$home" </dev/null >"$state/neo4j.log" 2>&1 &
    set +m
    echo $! >"$state/neo4j.pid"
    if neo4j_wait $!; then return; fi
    grep -q "already in use" "$state/neo4j.log" || break
    rm "$state/neo4j.port"
  done
  rm -f "$state/neo4j.settings"
  die "Neo4j did not start; from $state/neo4j.log:
$(grep -v '^[[:space:]]' "$state/neo4j.log" | tail -n10)"
}

neo4j_stop() { end_process "$(neo4j_pid)" "$state/neo4j-home" TERM; }
