#!/usr/bin/env bash
# Packs a release build as a Debian package. It needs dpkg-dev.
# usage: package_deb.sh [BINARY [OUT_DIR]]     With no BINARY it builds one. DEB_MAINTAINER names the packager.
set -euo pipefail
umask 022
root="$(cd "$(dirname "$0")/.." && pwd)"
[ $# -gt 0 ] || (cd "$root" && cargo build --release --locked)
binary="$(realpath "${1:-$root/target/release/oddball}")"
out="$(realpath "${2:-$root/target}")"
version="$("$binary" --version | cut -d' ' -f2)"
architecture="$(dpkg --print-architecture)"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
tree="$work/debian/oddball"
share="$tree/usr/share"

install -Dm755 "$binary" "$tree/usr/bin/oddball"
install -Dm644 "$root/assets/oddball.desktop" "$share/applications/oddball.desktop"
install -Dm644 "$root/assets/icon.svg" "$share/icons/hicolor/scalable/apps/oddball.svg"
install -Dm644 "$root/assets/icon.png" "$share/pixmaps/oddball.png"
install -Dm644 -t "$share/doc/oddball" "$root/README.md"
install -Dm644 -t "$share/doc/oddball/docs" "$root"/docs/*.md
install -Dm644 -t "$share/doc/oddball/screenshots" "$root"/screenshots/*
cat "$root/LICENSE" "$root"/assets/fonts/*-LICENSE.txt >"$share/doc/oddball/copyright"
"$binary" manual --out "$share/man/man1" >/dev/null
gzip -9n "$share"/man/man1/*
for place in bash:bash-completion/completions/oddball zsh:zsh/vendor-completions/_oddball \
    fish:fish/vendor_completions.d/oddball.fish; do
    "$binary" completions "${place%%:*}" | install -Dm644 /dev/stdin "$share/${place#*:}"
done

# dpkg-shlibdeps sees the linked libraries. The window loads the others when it opens.
touch "$work/debian/control"
linked="$(cd "$work" && dpkg-shlibdeps -O "$tree/usr/bin/oddball" 2>/dev/null | cut -d= -f2-)"
install -Dm644 /dev/stdin "$tree/DEBIAN/control" <<EOF
Package: oddball
Version: $version
Architecture: $architecture
Maintainer: ${DEB_MAINTAINER:-The Oddball project}
Installed-Size: $(du -sk "$tree" | cut -f1)
Depends: $linked, libgl1, libegl1, libx11-6, libx11-xcb1, libxcursor1, libxi6, libxkbcommon0, libxkbcommon-x11-0
Recommends: libwayland-client0, libwayland-egl1, xdg-desktop-portal | zenity
Section: science
Priority: optional
Description: find targets in pictures by EEG
 Oddball opens a recording of rapid serial visual presentation, asks about the
 few pictures that its classifiers are least sure of, and ranks all the rest.
EOF
dpkg-deb --root-owner-group -Zxz -z1 --build "$tree" "$out/oddball_${version}_$architecture.deb"
