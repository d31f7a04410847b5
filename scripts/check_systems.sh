#!/usr/bin/env bash
# Type-checks Oddball and its tests for Windows and macOS, from Linux. A warning fails it.
# It needs HDF5's headers and pkg-config (Debian: libhdf5-dev), and rustup or micromamba for the standard libraries.
set -euo pipefail
cd "$(dirname "$0")/.."
targets=(x86_64-pc-windows-msvc aarch64-apple-darwin)
work="$PWD/target/other-systems"
mkdir -p "$work"

if ! rustup target add "${targets[@]}" >/dev/null 2>&1; then
    # A standard library fits only its own compiler, so conda-forge gives both.
    if [ ! -x "$work/rust/bin/cargo" ]; then
        packages=(rust rust-std-x86_64-unknown-linux-gnu "${targets[@]/#/rust-std-}")
        micromamba create --yes --quiet --no-deps --prefix "$work/rust" --channel conda-forge "${packages[@]/%/=1.96}"
    fi
    PATH="$work/rust/bin:$PATH"
fi

# Nothing is linked, so the C in the dependencies need not be compiled. This stands in for the compiler and the
# archiver, and only makes the empty files that they are asked for.
cat >"$work/no-compiler" <<'SCRIPT'
#!/bin/sh
previous=
for word; do
    case "$previous:$word" in
    -o:* | cq*:*.a | s:*.a) : >"$word" ;;
    *:-Fo*) : >"${word#-Fo}" ;;
    *:-out:*) : >"${word#-out:}" ;;
    esac
    previous="$word"
done
SCRIPT
chmod +x "$work/no-compiler"

for target in "${targets[@]}"; do
    # The headers of this system's HDF5 serve for the others.
    env "CC_${target//-/_}=$work/no-compiler" "AR_${target//-/_}=$work/no-compiler" PKG_CONFIG_ALLOW_CROSS=1 \
        cargo check --locked --all-targets --no-default-features --target "$target" --target-dir "$work" \
        --message-format short 2>&1 | tee "$work/$target.log"
    if grep -qE '^(src|tests)/.*warning' "$work/$target.log"; then
        exit 1
    fi
    echo "$target: no errors or warnings"
done
