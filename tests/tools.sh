# shellcheck shell=bash
# Installs what tests, linters and benchmarks need. Sourced from the project's root.

# Not named SEALGATE_*: the binary refuses variables with that prefix that it does not know.
export TEST_TOOLS=${TEST_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/sealgate-tests}

# Nothing that runs here may find real credentials, or ask the instance metadata address for some.
export AWS_EC2_METADATA_DISABLED=true AWS_ACCESS_KEY_ID=testing AWS_SECRET_ACCESS_KEY=testing
export AWS_REGION=eu-central-2 AWS_ENDPOINT_URL=http://127.0.0.1:9

# need_debian PACKAGE...
need_debian() {
  local package missing=() as_root=()
  for package in "$@"; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  if ! command -v apt-get >/dev/null; then
    echo "No apt-get here: going on as if you had installed the equivalents of: ${missing[*]}" >&2
    return 0
  fi
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -q
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends "${missing[@]}"
}

# need_python NAME REQUIREMENT...: a virtual environment of its own, $TEST_TOOLS/NAME.
need_python() {
  local home=$TEST_TOOLS/$1
  shift
  [ "$(cat "$home/requirements" 2>/dev/null)" != "$*" ] || return 0
  python3 -m venv --clear "$home"
  "$home/bin/pip" install --quiet --disable-pip-version-check "$@"
  echo "$*" >"$home/requirements"
}

# need_node: the packages of package-lock.json.
need_node() {
  command -v npm >/dev/null || need_debian nodejs npm
  [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --no-audit --no-fund
}

# need_cargo CRATE VERSION: puts a Cargo subcommand on the PATH. Unoptimised, since building it takes longer than it runs.
need_cargo() {
  local home=$TEST_TOOLS/$1
  "$home/bin/$1" --version 2>/dev/null | grep -qF " $2" ||
    CARGO_PROFILE_DEV_DEBUG=false cargo install --locked --debug --root "$home" "$1@$2"
  PATH=$home/bin:$PATH
}
