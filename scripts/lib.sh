# Sourced by the other scripts: finds, or installs, what they need beyond Rust and Node.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target_dir=${CARGO_TARGET_DIR:-$root/target}

say() { printf '%s\n' "$*" >&2; }
die() { say "error: $*"; exit 1; }

apt_install() {
  command -v apt-get >/dev/null || die "there is no apt-get here: install the like of $* and try again"
  say "Installing Debian's $*"
  local as_root=()
  [[ $EUID == 0 ]] || as_root=(sudo)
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

need_chromium() {
  [[ -n ${CHROMIUM:-} ]] || command -v chromium >/dev/null || apt_install chromium fonts-dejavu-core
}

need_cargo_stylus() {
  local version=0.10.10
  [[ $(cargo stylus --version 2>/dev/null) == *" $version" ]] && return
  export PATH=$target_dir/tools/bin:$PATH
  [[ $(cargo stylus --version 2>/dev/null) == *" $version" ]] && return
  # On Linux it links the system's OpenSSL.
  [[ $OSTYPE != linux* ]] || pkg-config --exists openssl 2>/dev/null || apt_install pkg-config libssl-dev
  say "Installing cargo-stylus $version into $target_dir/tools (about 5 minutes)"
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

rustup_has_wasm() {
  local libraries
  libraries=$(cd "$root" && rustc --print sysroot)/lib/rustlib
  [[ -d $libraries/src/rust/library && -d $libraries/wasm32-unknown-unknown ]]
}

debian_packages=(rustc-web cargo-web rust-web-src lld-22)
debian_has_wasm() {
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "${debian_packages[@]}" 2>/dev/null | grep -cx installed) == "${#debian_packages[@]}" ]]
}

add_wasm_to_rustup() {
  say "Installing rust-src and the wasm32-unknown-unknown target with rustup"
  (cd "$root" && rustup component add rust-src && rustup target add wasm32-unknown-unknown) >&2
}

# Debian's compiler built dist/, so it comes first wherever installing it needs no password.
install_wasm_toolchain() {
  if [[ $EUID == 0 ]]; then
    (apt_install "${debian_packages[@]}") || add_wasm_to_rustup || die "no compiler for wasm could be installed"
  else
    add_wasm_to_rustup || apt_install "${debian_packages[@]}"
  fi
}

# Runs a command with a cargo and rustc that can build wasm, in a target directory of their own.
with_wasm_toolchain() (
  debian_has_wasm || rustup_has_wasm || install_wasm_toolchain
  export CARGO_TARGET_DIR=$target_dir/wasm
  # Either would replace the flags of .cargo/config.toml.
  unset RUSTFLAGS CARGO_ENCODED_RUSTFLAGS
  if debian_has_wasm; then
    # Debian has no prebuilt wasm library here, and rustup's commands hide its own on PATH.
    mkdir -p "$CARGO_TARGET_DIR/bin"
    ln -sf /usr/bin/cargo /usr/bin/rustc "$CARGO_TARGET_DIR/bin/"
    export PATH=$CARGO_TARGET_DIR/bin:$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1
    export CARGO_UNSTABLE_BUILD_STD=std,panic_abort
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
  fi
  "$@"
)
