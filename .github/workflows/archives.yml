name: Archives

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  archive:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Linux on offer, since a binary needs the C library that it was built with or a later one.
          - { system: ubuntu-22.04, name: linux-x86_64 }
          - { system: windows-2022, name: windows-x86_64 }
          - { system: macos-14, name: macos-arm64 }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    env:
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: cargo build --locked --release
      - name: Try the binary
        run: |
          target/release/oddball demo --trials 200 --out "$RUNNER_TEMP/demo.h5"
          target/release/oddball evaluate "$RUNNER_TEMP/demo.h5"
      - name: Pack it with its manual and licences
        env:
          PLATFORM: ${{ matrix.name }}
        run: |
          folder="oddball-$(target/release/oddball --version | cut -d' ' -f2)-$PLATFORM"
          mkdir archives "$folder"
          cp -R README.md LICENSE assets/fonts/*-LICENSE.txt docs screenshots "$folder"
          if [ "$RUNNER_OS" = Windows ]; then
            cp target/release/oddball.exe "$folder"
            7z a "archives/$folder.zip" "$folder"
          else
            cp target/release/oddball "$folder"
            tar -czf "archives/$folder.tar.gz" "$folder"
          fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: archives
          if-no-files-found: error
