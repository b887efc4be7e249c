# Sourced by the scripts that make committed files from Solidity, with the script's arguments.

source "$(dirname "${BASH_SOURCE[0]}")/lib.sh"
cd "$root"

script=scripts/$(basename "$0")
usage="Usage: $script [--check]

  --check  write nothing, and fail if a committed file is not what its source gives"
case "$*" in
  "" | --check) mode=$* ;;
  -h | --help) echo "$usage" && exit ;;
  *) say "$usage" && exit 2 ;;
esac
need_node_modules

# generated FILE TEXT
generated() {
  if [[ $mode == --check ]]; then
    printf '%s\n' "$2" | cmp -s - "$1" || die "$1 is out of date: run $script"
  else
    printf '%s\n' "$2" >"$1"
  fi
}
