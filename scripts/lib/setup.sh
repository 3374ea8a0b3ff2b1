# shellcheck shell=bash
# Finds out what this machine lacks for building, running, testing or linting, and installs it or says how to.
# Sourced by the scripts one folder up, which then work from the package's root.
set -euo pipefail
cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.."

cache=${XDG_CACHE_HOME:-$HOME/.cache}/navigator-gpu

# Purpose, Debian package, and how to tell on any distribution that it is there.
requirements='
build g++                     has_command c++
build cmake                   has_command cmake
build ninja-build             has_command ninja
build libuv1-dev              has_header uv.h
build libvulkan-dev           has_header vulkan/vulkan_core.h
build spirv-headers           has_header spirv/unified1/spirv.hpp
build libfmt-dev              has_header fmt/core.h
build libxxhash-dev           has_header xxhash.h
cache ccache                  has_command ccache
run   libvulkan1              has_library libvulkan.so.1
run   mesa-vulkan-drivers     has_manifest icd.d/lvp_icd*.json
test  libgtest-dev            has_header gtest/gtest.h
test  spirv-tools             has_command spirv-val
test  vulkan-validationlayers has_manifest explicit_layer.d/VkLayer_khronos_validation.json
test  redis-server            has_command redis-server
test  ffmpeg                  has_command ffprobe
test  libsdl2-2.0-0           has_library libSDL2-2.0.so.0
test  xvfb                    has_command Xvfb
test  xdotool                 has_command xdotool
test  git                     has_command git
cross clang                   has_command clang++
cross lld                     has_command ld.lld
cross llvm                    has_command llvm-strip
cross g++-mingw-w64-x86-64-posix has_command x86_64-w64-mingw32-g++-posix
wine  wine                    has_command wine
wine  wine64                  has_file /usr/lib/wine/wine64
wine  xvfb                    has_command xvfb-run
wine  xauth                   has_command xauth
qemu  qemu-user               has_command qemu-aarch64
lint  clang-format            has_command clang-format
lint  clang-tidy              has_command clang-tidy
lint  shellcheck              has_command shellcheck
'

say() { echo "navigator-gpu: $*" >&2; }
has_command() { command -v "$1" >/dev/null; }
has_file() { [[ -e $1 ]]; }
has_header() { has_command c++ && c++ -E -x c++ - <<<$'#if !__has_include(<'"$1"$'>)\n#error\n#endif' &>/dev/null; }
has_library() { grep -qF "$1" <<<"$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p)"; }
has_manifest() { compgen -G "/usr/share/vulkan/$1" >/dev/null || compgen -G "/usr/local/share/vulkan/$1" >/dev/null; }
has_recent_node() { has_command node && (($(node -p 'parseInt(process.versions.node)') >= 20)); }

# missing_packages PURPOSE...
missing_packages() {
  local purpose package probe argument
  while read -r purpose package probe argument; do
    if [[ -n $purpose && " $* " == *" $purpose "* ]] && ! "$probe" "$argument"; then echo "$package"; fi
  done <<<"$requirements"
}

# explain_missing PACKAGE...
explain_missing() {
  if has_command apt-get; then
    local sudo=
    ((EUID == 0)) || sudo='sudo '
    say "a tool or header is missing. Run this command, then try again:"
    printf '\n  %sapt-get update && %sapt-get install -y %s\n\n' "$sudo" "$sudo" "$*" >&2
  else
    say "install your distribution's counterparts of these Debian packages, then try again: $*"
  fi
  exit 1
}

# install_packages PACKAGE...
install_packages() {
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  if ! has_command apt-get || { ((EUID != 0)) && ! has_command sudo; }; then explain_missing "$@"; fi
  say "installing with ${as_root[*]:+sudo }apt-get: $*"
  "${as_root[@]}" apt-get update -qq || say "apt-get update failed, so the package lists may be old."
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# Debian 12 packages Node 18. Its npm can fetch a later Node, which goes into the cache and is used by these scripts.
provide_node() {
  has_recent_node || PATH=$cache/node/node_modules/.bin:$PATH
  has_command npm || install_packages nodejs npm
  has_recent_node && return
  say "Node 20 or later is needed. Installing Node 22 into $cache/node; the system's Node stays as it is."
  npm install --silent --prefix "$cache/node" "node-linux-$(node -p process.arch)@22"
  hash -r
}

# install_modules FOLDER: whatever its lock file lists, unless that is already there.
install_modules() {
  if [[ -d $1/node_modules ]] && npm ls --prefix "$1" --include=dev &>/dev/null; then return; fi
  say "installing the npm packages of $1/package.json"
  npm ci --prefix "$1" --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error
}

# require_packages PURPOSE...: installs what is missing when $install is 1, and otherwise says how to.
require_packages() {
  local missing
  if [[ ${install:-0} == 1 ]]; then provide_node; fi
  mapfile -t missing < <(missing_packages "$@")
  if ((${#missing[@]} == 0)); then return; fi
  if [[ ${install:-0} == 1 ]]; then install_packages "${missing[@]}"; else explain_missing "${missing[@]}"; fi
}

# Warnings are errors with the compiler that the project is checked with. Another's new warning stops no user.
warnings_as_errors() {
  if [[ ${NGPU_WERROR:-} ]]; then echo "$NGPU_WERROR"; elif [[ $(c++ -dumpversion) == 12* ]]; then echo ON; else echo OFF; fi
}

# configure FOLDER CMAKE_OPTION...
configure() { cmake -S . -B "$1" -G Ninja --log-level=WARNING "-DNGPU_WERROR=$(warnings_as_errors)" "${@:2}"; }
