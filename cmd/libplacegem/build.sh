#!/usr/bin/env bash
# Builds the C library into DIR/include, DIR/lib and DIR/examples.
#
#   cmd/libplacegem/build.sh DIR [VERSION]
#
# For another target set GOOS, GOARCH and CC, as for any cgo build.
set -euo pipefail

if (($# < 1 || $# > 2)); then
  echo "usage: $0 DIR [VERSION]" >&2
  exit 2
fi
mkdir -p "$1"/{include,lib/pkgconfig,examples}
out=$(cd "$1" && pwd)
version=${2:-0.0.0-devel}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$(dirname "$0")"

export CGO_ENABLED=1
read -ra cc <<<"$(go env CC)"
tool() { "$("${cc[@]}" -print-prog-name="$1")" "${@:2}"; }
build() { go build -trimpath -buildmode="$1" -o "$work/$2" -ldflags "-s -w -X main.release=$version ${3:-}" .; }

# The functions of the header are all that either library shows.
sed -nE 's/^(placegem_result |const char \*)(placegem_[a-z_]+)\(.*/\2/p' placegem.h >"$work/names"

build c-archive go.a
case $(go env GOOS) in
linux)
  private=-pthread
  { echo 'PLACEGEM_1 { global:'; sed 's/$/;/' "$work/names"; echo 'local: *; };'; } >"$work/exports"
  build c-shared shared "-extldflags '-Wl,-soname,libplacegem.so.1 -Wl,--version-script=$work/exports'"
  install -m 755 "$work/shared" "$out/lib/libplacegem.so.1"
  ln -sf libplacegem.so.1 "$out/lib/libplacegem.so"
  # One object, in which Go's own symbols can be local. It also fixes the order of the constructors.
  tool ld -r -d --whole-archive "$work/go.a" -o "$work/placegem.o"
  tool objcopy --strip-debug --keep-global-symbols="$work/names" "$work/placegem.o"
  rm -f "$out/lib/libplacegem.a"
  tool ar rcsD "$out/lib/libplacegem.a" "$work/placegem.o"
  ;;
windows)
  private=
  build c-shared placegem.dll
  install -m 755 "$work/placegem.dll" "$out/lib/placegem.dll"
  { echo 'LIBRARY placegem.dll'; echo EXPORTS; cat "$work/names"; } >"$out/lib/placegem.def"
  (cd "$work" && tool dlltool -d "$out/lib/placegem.def" -l libplacegem.dll.a)
  install -m 644 "$work/libplacegem.dll.a" "$out/lib/libplacegem.dll.a"
  install -m 644 "$work/go.a" "$out/lib/libplacegem.a"
  ;;
*)
  echo "$0: the C library is for Linux and Windows" >&2
  exit 1
  ;;
esac

install -m 644 placegem.h "$out/include"
install -m 644 example/controller.c "$out/examples"
sed "s|@VERSION@|${version#v}|; s|@PRIVATE@|$private|" placegem.pc.in >"$out/lib/pkgconfig/placegem.pc"
