# shellcheck shell=bash
# Set-up and building, for scripts/run, scripts/test and .ci/run. Nothing here writes to standard output or reads
# standard input: both belong to the program.

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
jobs=$(getconf _NPROCESSORS_ONLN)

# Each need is "DEBIAN-PACKAGE:PROOF". The proof that it is there is a command, a header if it holds a dot, a Python
# module if it starts with "import", a shared library if it holds ".so", or a pattern for a program if it starts with a
# slash. That program may also be on the PATH.
# shellcheck disable=SC2034 # read by the scripts that include this file
build_needs=(
  g++:c++
  cmake:cmake
  ninja-build:ninja
  antlr4:antlr4
  libantlr4-runtime-dev:antlr4-runtime/antlr4-runtime.h
  libcli11-dev:CLI/CLI.hpp
  libtomlplusplus-dev:toml++/toml.h
  libutf8proc-dev:utf8proc.h
  libxxhash-dev:xxhash.h
  libyaml-dev:yaml.h
  nlohmann-json3-dev:nlohmann/json.hpp
)
# shellcheck disable=SC2034 # read by the scripts that include this file
test_needs=(
  cmark-gfm:cmark-gfm
  curl:curl
  fish:fish
  git:git
  jq:jq
  libbenchmark-dev:benchmark/benchmark.h
  libgmock-dev:gmock/gmock.h
  libgtest-dev:gtest/gtest.h
  libmariadb3:libmariadb.so.3
  man-db:man
  mariadb-client:/usr/bin/mariadb-dump
  mariadb-server-core:/usr/sbin/mariadbd
  'postgresql:/usr/lib/postgresql/*/bin/initdb'
  pre-commit:pre-commit
  'python3-jinja2:import jinja2'
  python3-jsonschema:jsonschema
  'python3-yaml:import yaml'
  python3:python3
  zsh:zsh
)

# Status 2, so that a failed set-up is never taken for a verdict.
die() {
  echo "${0##*/}: $*" >&2
  exit 2
}

is_present() {
  local proof=${1#*:}
  if [[ $proof == /* ]]; then
    compgen -G "$proof" >/dev/null || command -v "${proof##*/}" >/dev/null
  elif [[ $proof == import\ * ]]; then
    # The tests run the system's Python, which need not be the first on the PATH.
    PATH=/usr/bin:$PATH python3 -B -c "$proof" &>/dev/null
  elif [[ $proof == *.so* ]]; then
    python3 -c "import ctypes; ctypes.CDLL('$proof')" &>/dev/null
  elif [[ $proof == *.* ]]; then
    printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$proof" | "${CXX:-c++}" -E -x c++ - &>/dev/null
  else
    command -v "$proof" >/dev/null
  fi
}

is_debian_12() {
  grep -qsx 'ID=debian' /etc/os-release && grep -qsx 'VERSION_ID="12"' /etc/os-release
}

# require NEED...: installs what is missing on Debian 12, and names it elsewhere.
require() {
  local need missing=() as_root=()
  for need in "$@"; do
    is_present "$need" || missing+=("${need%%:*}")
  done
  ((${#missing[@]} > 0)) || return 0

  is_debian_12 || die "install these first (the names are Debian's): ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  echo "Installing with apt-get: ${missing[*]}" >&2
  local apt_get=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -y)
  # One broken source fails the update, but need not stand in the way of these packages.
  "${apt_get[@]}" update >&2 </dev/null || echo "apt-get update failed; trying with the lists at hand" >&2
  "${apt_get[@]}" install --no-install-recommends "${missing[@]}" >&2 </dev/null ||
    die "could not install: ${missing[*]}"
}

# configure FOLDER CMAKE-OPTION...
configure() {
  local folder=$1 generator=()
  shift
  [[ -f $folder/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S "$root" -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >&2 </dev/null || die "CMake failed"
}

# build FOLDER TARGET
build() {
  cmake --build "$1" --target "$2" --parallel "$jobs" >&2 </dev/null || die "the build failed"
}
