# shellcheck shell=bash
# Unpacks Debian packages of any release or processor into a folder. The system's own packages and sources stay as they are.

# unpack_packages FOLDER ARCHITECTURE RELEASES [--alone] APT_ARGUMENT...
# RELEASES is separated by commas. With --alone, what the packages depend on is left out. A finished folder is kept.
unpack_packages() {
  local folder=$1 architecture=$2 releases=$3 work=$1.apt mirror release deb
  shift 3
  [[ -f $folder/.unpacked ]] && return
  say "unpacking into $folder: $*"
  # shellcheck disable=SC2016
  local find_mirror=(apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Release: bookworm')
  mirror=$("${find_mirror[@]}" | sed -n 1p)
  [[ $mirror ]] || { say "this needs Debian 12 and its package sources." && exit 1; }
  rm -rf "$folder" "$work"
  mkdir -p "$folder" "$work"/{lists,archives}/partial
  for release in ${releases//,/ }; do echo "deb $mirror $release main"; done >"$work/sources.list"
  local apt=(apt-get -qq -y -o "Dir::Etc::sourcelist=$work/sources.list" -o Dir::Etc::sourceparts=-
    -o "Dir::State::lists=$work/lists" -o Dir::State::status=/dev/null -o "Dir::Cache=$work"
    -o APT::Sandbox::User="$(id -un)" -o "APT::Architecture=$architecture" -o "APT::Architectures::=$architecture")
  "${apt[@]}" update >&2
  if [[ $1 == --alone ]]; then
    (cd "$work/archives" && "${apt[@]}" download "${@:2}") >&2
  else
    "${apt[@]}" install --download-only --no-install-recommends "$@" >&2
  fi
  for deb in "$work"/archives/*.deb; do dpkg -x "$deb" "$folder"; done
  rm -rf "$work"
  touch "$folder/.unpacked"
}

# write_manifest FILE LIBRARY: tells the Vulkan loader of a driver.
write_manifest() {
  printf '{"file_format_version":"1.0.0","ICD":{"api_version":"1.3.0","library_path":"%s"}}\n' "$2" >"$1"
}
