# Sourced by the other scripts: finds, or installs, what they need beyond Rust and Node.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target_dir=${CARGO_TARGET_DIR:-$root/target}

say() { printf '%s\n' "$*" >&2; }
die() { say "error: $*"; exit 1; }

apt_install() {
  command -v apt-get >/dev/null || die "there is no apt-get here: install the like of $* and try again"
  local as_root=() answer=
  if [[ $EUID != 0 ]]; then
    [[ ! -t 0 ]] || read -r -p "Install Debian's $* with sudo? [y/N] " answer
    [[ $answer == [yY]* ]] || die "this needs $*: run 'sudo apt-get install $*' and try again"
    as_root=(sudo)
  fi
  say "Installing Debian's $*"
  { "${as_root[@]}" apt-get update && "${as_root[@]}" apt-get install -y --no-install-recommends "$@"; } >&2 ||
    die "apt-get could not install $*"
}

need_node_modules() {
  command -v npm >/dev/null || die "Node.js 20 or later is needed, with npm"
  [[ $root/node_modules/.package-lock.json -nt $root/package-lock.json ]] && return
  say "Installing the npm packages of package-lock.json"
  (cd "$root" && npm install --no-save >&2)
  touch "$root/node_modules/.package-lock.json"
}

need_browsers() {
  [[ -n ${CHROMIUM:-} ]] || command -v chromium >/dev/null || apt_install chromium fonts-dejavu-core
  [[ -n ${FIREFOX:-} ]] || command -v firefox-esr firefox >/dev/null || apt_install firefox-esr
}

need_cargo_stylus() {
  local version=0.10.10
  [[ $(cargo stylus --version 2>/dev/null) == *" $version" ]] && return
  export PATH=$target_dir/tools/bin:$PATH
  [[ $(cargo stylus --version 2>/dev/null) == *" $version" ]] && return
  # On Linux it links the system's OpenSSL.
  [[ $OSTYPE != linux* ]] || pkg-config --exists openssl 2>/dev/null || apt_install pkg-config libssl-dev
  say "Installing cargo-stylus $version into $target_dir/tools (some minutes)"
  cargo install cargo-stylus --version "$version" --locked --debug --root "$target_dir/tools" \
    --config profile.dev.debug=false
}

# need_cargo_tool fuzz: installs cargo-fuzz, unless it is there.
need_cargo_tool() {
  export PATH=$PATH:$target_dir/tools/bin
  cargo "$1" --version >/dev/null 2>&1 && return
  say "Installing cargo-$1 into $target_dir/tools"
  cargo install "cargo-$1" --locked --debug --root "$target_dir/tools" --config profile.dev.debug=false
}

# Prints the folder of the official Rust that builds the release, with its library for wasm.
release_rust() {
  local version conda_prefix host conda
  version=$(sed -n 's/^channel = "\(.*\)"/\1/p' "$root/release/rust-toolchain.toml")
  conda_prefix=$target_dir/tools/rust-$version
  local sysroot
  for sysroot in "$conda_prefix" "$(rustup run "$version" rustc --print sysroot 2>/dev/null)"; do
    [[ -x $sysroot/bin/cargo && -d $sysroot/lib/rustlib/wasm32-unknown-unknown ]] && echo "$sysroot" && return
  done

  say "Installing Rust $version with rustup"
  if rustup toolchain install "$version" --profile minimal --target wasm32-unknown-unknown --no-self-update >&2; then
    rustup run "$version" rustc --print sysroot
    return
  fi
  conda=$(command -v micromamba mamba conda | head -n 1)
  [[ -n $conda ]] || die "rustup could not install Rust $version, and there is no micromamba, mamba or conda to try"
  say "Installing conda-forge's copy of Rust $version into $conda_prefix"
  host=$(cd "$root" && rustc --print host-tuple)
  # Without its dependencies, which are a C toolchain.
  "$conda" create --yes --quiet --no-deps --prefix "$conda_prefix" --override-channels --channel conda-forge \
    "rust=$version" "rust-std-$host=$version" "rust-std-wasm32-unknown-unknown=$version" >&2 ||
    die "neither rustup nor conda-forge could install Rust $version"
  echo "$conda_prefix"
}

# Runs a command with the release's Rust, cargo-stylus and wasm-opt, in a target directory of their own.
with_release_toolchain() (
  need_node_modules
  need_cargo_stylus >&2
  local sysroot
  sysroot=$(release_rust) || exit
  export PATH=$sysroot/bin:$root/node_modules/.bin:$PATH CARGO_TARGET_DIR=$target_dir/wasm
  # Each of these would override the settings of the build.
  unset CARGO RUSTFLAGS CARGO_ENCODED_RUSTFLAGS CARGO_INCREMENTAL "${!RUSTC@}" "${!CARGO_PROFILE_@}"
  # cargo-stylus also runs the contract on this machine, to read its ABI. That needs no optimising.
  export "CARGO_TARGET_$(rustc --print host-tuple | tr 'a-z.-' 'A-Z__')_RUSTFLAGS=-Copt-level=0"
  "$@"
)
