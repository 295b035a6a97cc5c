#!/bin/sh
# Builds static binaries, a .deb for each Linux target, the notices and SHA256SUMS.
#
#   TARGETS     GOOS/GOARCH pairs with blanks between; by default all six
#   VERSION     by default the commit's v tag, else 0.0.0 with its time and hash
#   DIST        the folder to write, by default dist; an earlier build in it is replaced
#   MAINTAINER  the name and address in the .deb
set -eu
cd "$(dirname "$0")/.."
umask 022

fail() { echo "dist.sh: $*" >&2; exit 1; }

: "${TARGETS:=linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}"
: "${DIST:=dist}" "${MAINTAINER:=Relatch <root@localhost>}"
: "${VERSION:=$(git describe --tags --exact-match --match 'v[0-9]*' 2>/dev/null ||
	TZ=UTC git log -1 --date=format-local:%Y%m%d%H%M%S --format=0.0.0-%cd.%h 2>/dev/null)}"
VERSION=${VERSION#v}
case $VERSION in
'' | [!0-9]* | *[!0-9A-Za-z.+-]*) fail "VERSION must look like 1.2.0 or 1.2.0-rc.1, not \"$VERSION\"" ;;
esac
for target in $TARGETS; do
	case $target in
	linux/amd64 | linux/arm64)
		command -v dpkg-deb >/dev/null || fail "$target needs dpkg-deb; install dpkg, or leave Linux out of TARGETS"
		;;
	darwin/amd64 | darwin/arm64 | windows/amd64 | windows/arm64) ;;
	*) fail "TARGETS has \"$target\"; write linux, darwin or windows, then /amd64 or /arm64" ;;
	esac
done
# dpkg-deb then dates its files by the commit, so that one commit gives one checksum.
export SOURCE_DATE_EPOCH="${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
out=$work/out
mkdir "$out"

# build GOOS GOARCH FILE
build() {
	CGO_ENABLED=0 GOOS=$1 GOARCH=$2 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o "$3" ./cmd/relatch
}

# put MODE FILE PATH copies a file into the package.
put() {
	mkdir -p "$(dirname "$root/$3")"
	install -m "$1" "$2" "$root/$3"
}

# deb GOARCH BINARY
deb() {
	root=$work/deb-$1
	# To dpkg, only a tilde sorts before the release.
	version=$(echo "$VERSION" | tr - '~')
	if [ ! -e "$work/native" ]; then
		build "$(go env GOHOSTOS)" "$(go env GOHOSTARCH)" "$work/native"
		for shell in bash zsh fish; do "$work/native" completion $shell >"$work/$shell"; done
	fi
	put 755 "$2" usr/bin/relatch
	put 644 deploy/relatch.service usr/lib/systemd/system/relatch.service
	put 640 deploy/relatch.env etc/relatch/relatch.env
	put 644 "$work/bash" usr/share/bash-completion/completions/relatch
	put 644 "$work/zsh" usr/share/zsh/vendor-completions/_relatch
	put 644 "$work/fish" usr/share/fish/vendor_completions.d/relatch.fish
	# Slim systems drop all of /usr/share/doc but this file, so the notices are in it.
	cat LICENSE "$out/THIRD-PARTY-NOTICES" >"$work/copyright"
	put 644 "$work/copyright" usr/share/doc/relatch/copyright
	for file in nginx.conf Caddyfile; do put 644 deploy/$file usr/share/doc/relatch/examples/$file; done
	for script in postinst prerm; do put 755 deploy/debian/$script DEBIAN/$script; done
	echo /etc/relatch/relatch.env >"$root/DEBIAN/conffiles"
	{
		cat deploy/debian/control
		printf 'Version: %s\nArchitecture: %s\nMaintainer: %s\n' "$version" "$1" "$MAINTAINER"
		printf 'Installed-Size: %s\n' $(($(find "$root/usr" -type f -exec cat {} + | wc -c) / 1024))
	} >"$root/DEBIAN/control"
	dpkg-deb --root-owner-group -Zgzip --build "$root" "$out/relatch_${VERSION}_$1.deb" >/dev/null
}

cp LICENSE "$out"
# shellcheck disable=SC2086 # a list
deploy/notices.sh $TARGETS >"$out/THIRD-PARTY-NOTICES"
for target in $TARGETS; do
	os=${target%/*} arch=${target#*/}
	binary=$out/relatch_${VERSION}_${os}_$arch$(GOOS=$os go env GOEXE)
	echo "building $target" >&2
	build "$os" "$arch" "$binary"
	[ "$os" != linux ] || deb "$arch" "$binary"
done

sum=sha256sum
command -v $sum >/dev/null || sum='shasum -a 256'
(cd "$out" && $sum -- *) >"$work/SHA256SUMS"
mkdir -p "$DIST"
rm -f "$DIST"/relatch_[0-9]*
mv "$out"/* "$work/SHA256SUMS" "$DIST"
cat "$DIST/SHA256SUMS"
