# shellcheck shell=bash disable=SC2154
# PostgreSQL from the local binaries.

postgres_bin() {
  local dir found=
  for dir in /usr/lib/postgresql/*/bin /usr/pgsql-*/bin /{opt/homebrew,usr/local}/opt/postgresql*/bin \
    "$(dirname "$(command -v initdb || echo /none/initdb)")"; do
    if [[ -x $dir/initdb && -x $dir/pg_ctl && -x $dir/postgres ]]; then found=$dir; fi
  done
  [[ -n $found ]] && echo "$found"
}

# PostgreSQL refuses to run as root.
postgres_owner() {
  if id postgres >/dev/null 2>&1; then echo postgres; else echo nobody; fi
}

as_owner() (
  cd /
  unset "${!PG@}"
  if ((EUID == 0)); then
    PATH=$PATH:/usr/sbin:/sbin runuser -u "$(postgres_owner)" -- "$@"
  else
    "$@"
  fi
)

# Outside the checkout, which the server's user may be unable to enter.
postgres_new_dir() { mktemp -d /tmp/graphlearn-postgres.XXXXXXXX; }

postgres_pid() { head -n1 "$1/data/postmaster.pid" 2>/dev/null || true; }

postgres_create() {
  local bin=$1 dir=$2
  rm -rf "$dir/data"
  echo "$password" >"$dir/password"
  if [[ -n ${DEV_TLS:-} ]]; then install -m 600 "$DEV_TLS"/server.{crt,key} "$dir"; fi
  if ((EUID == 0)); then chown -R "$(postgres_owner)" "$dir"; fi
  if [[ -n ${DEV_PRIMARY:-} ]]; then
    # A folder of links may have only the server's own programs.
    as_owner env PATH="$bin:$PATH" pg_basebackup -D "$dir/data" --dbname "$DEV_PRIMARY" --write-recovery-conf --checkpoint fast --no-sync
    touch "$dir/created"
    return
  fi
  as_owner "$bin/initdb" -D "$dir/data" --username graphlearn --pwfile "$dir/password" \
    --auth scram-sha-256 --encoding UTF8 --no-locale --no-sync >/dev/null
  cat >>"$dir/data/postgresql.conf" <<CONF
listen_addresses = '127.0.0.1'
unix_socket_directories = ''
max_connections = 200
fsync = off
CONF
  if [[ -n ${DEV_TLS:-} ]]; then
    printf "ssl = on\nssl_cert_file = '%s/server.crt'\nssl_key_file = '%s/server.key'\n" "$dir" "$dir" >>"$dir/data/postgresql.conf"
    echo "hostssl all all 127.0.0.1/32 scram-sha-256" >"$dir/data/pg_hba.conf"
  fi
  echo "CREATE DATABASE graphlearn" | as_owner "$bin/postgres" --single -D "$dir/data" -c log_checkpoints=off postgres >/dev/null
  touch "$dir/created"
}

postgres_up() {
  local bin dir port
  postgres_bin >/dev/null || install_or_explain PostgreSQL postgresql postgresql@17
  bin=$(postgres_bin)
  # A reboot may have emptied /tmp.
  if [[ -s $state/postgres.dir && ! -d $(<"$state/postgres.dir") ]]; then rm "$state/postgres.dir"; fi
  dir=$(remember postgres.dir postgres_new_dir)
  if is_ours "$(postgres_pid "$dir")" "$dir/data"; then return; fi

  say "Starting PostgreSQL"
  [[ -e $dir/created ]] || postgres_create "$bin" "$dir"
  rm -f "$dir/data/postmaster.pid"
  for _ in 1 2 3 4 5; do
    port=$(remember postgres.port random_port)
    if as_owner "$bin/pg_ctl" start -D "$dir/data" -o "-p $port" -l "$dir/log" -w -t 120 >/dev/null 2>&1; then return; fi
    tail -n5 "$dir/log" | grep -q "could not bind" || break
    rm "$state/postgres.port"
  done
  die "PostgreSQL did not start:
$(tail -n10 "$dir/log")"
}

postgres_stop() {
  [[ -s $state/postgres.dir ]] || return 0
  local dir
  dir=$(<"$state/postgres.dir")
  end_process "$(postgres_pid "$dir")" "$dir/data" INT
}

postgres_delete() {
  [[ -s $state/postgres.dir ]] || return 0
  local dir
  dir=$(<"$state/postgres.dir")
  if [[ $dir =~ ^/tmp/graphlearn-postgres\.[A-Za-z0-9]+$ ]]; then rm -rf "$dir"; fi
}
