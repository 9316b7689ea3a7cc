# shellcheck shell=bash disable=SC2154
# What the development scripts share. scripts/servers sets $root, $state and $password.

# Downloads, shared by all checkouts.
# shellcheck disable=SC2034
cache=${XDG_CACHE_HOME:-$HOME/.cache}/graphlearn

say() { echo "$*" >&2; }

die() {
  say "${0##*/}: $*"
  exit 1
}

random_hex() { od -An -N12 -tx1 /dev/urandom | tr -d ' \n'; }

# Below the range that the kernel hands to clients, so the port is still free after a restart.
random_port() { echo $((10000 + RANDOM % 20000)); }

# remember NAME COMMAND... prints the stored value, which COMMAND makes the first time.
remember() {
  local file=$state/$1 value
  shift
  if [[ ! -s $file ]]; then
    value=$("$@") || exit 1
    echo "$value" >"$file"
  fi
  cat "$file"
}

# is_ours PID MARK: a pid file outlives a reboot, so only the mark in the command line proves identity.
is_ours() {
  local line
  [[ $1 =~ ^[0-9]+$ ]] || return 1
  if [[ -d /proc/self ]]; then
    line=$(tr '\0' ' ' 2>/dev/null <"/proc/$1/cmdline") || return 1
  else
    line=$(ps -ww -p "$1" -o args=) || return 1
  fi
  [[ "$line " == *"$2 "* ]]
}

# end_process PID MARK SIGNAL asks first, and insists after 30 seconds.
end_process() {
  local tick
  is_ours "$1" "$2" || return 0
  kill "-$3" "$1" || die "cannot stop process $1; run this as the user who started it"
  for ((tick = 0; tick < 400; tick++)); do
    is_ours "$1" "$2" || return 0
    if ((tick == 300)); then kill -KILL "$1"; fi
    sleep 0.1
  done
  die "process $1 does not stop"
}

# install_or_explain WHAT DEBIAN_PACKAGE HOMEBREW_FORMULA installs where it can without asking for a password.
install_or_explain() {
  if ((EUID != 0)) || ! command -v apt-get >/dev/null; then
    die "$1 is missing. Install it:
  Debian, Ubuntu:  sudo apt-get install $2
  macOS:           brew install $3"
  fi
  say "Installing $2"
  apt-get update -qq >&2 || true
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$2" >/dev/null ||
    die "$1 is missing, and apt-get install $2 failed"
}

# install_python_packages FOLDER PIP_ARGUMENTS... makes a virtual environment, unless it is there.
install_python_packages() {
  [[ ! -e $1/installed ]] || return 0
  python3 -c 'import ensurepip' 2>/dev/null || install_or_explain "Python with venv" python3-venv python
  python3 -m venv --clear "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}"
  touch "$1/installed"
}

# install_go_tool PACKAGE VERSION builds a command, unless it is there, and sets $installed to its path.
install_go_tool() {
  installed=$cache/${1##*/}-$2/${1##*/}
  [[ ! -x $installed ]] || return 0
  say "Building ${1##*/} $2"
  GOBIN=${installed%/*} go install "$1@$2"
}
