#!/bin/sh
# Prints the notices of all that is linked into the binary, for each GOOS/GOARCH
# given, or for this machine. It fails if a module has no licence file.
set -eu
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- "$(go env GOOS)/$(go env GOARCH)"

packages=
for target; do
	packages="$packages
$(CGO_ENABLED=0 GOOS=${target%/*} GOARCH=${target#*/} go list -deps \
		-f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}}|{{.Dir}}|{{$.Dir}}{{end}}{{end}}' ./cmd/relatch)"
done

licences_in() {
	find "$1" -maxdepth 1 -type f ! -name '*.go' \
		\( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -name PATENTS \)
}

show() {
	printf '\n%s\n%s\n\n' ======================================================================== "$1"
	cat "$2"
}

# A package may carry a licence of its own, so every folder from it up to its module is read.
files=$(echo "$packages" | sort -u | while IFS='|' read -r module top dir; do
	[ -n "$module" ] || continue
	[ -n "$(licences_in "$top")" ] || { echo "notices.sh: $module has no licence file" >&2; exit 1; }
	while [ "${#dir}" -ge "${#top}" ]; do
		licences_in "$dir" | while read -r file; do echo "$module${file#"$top"}|$file"; done
		dir=${dir%/*}
	done
done)

cat deploy/notices.txt
# Debian and Homebrew move Go's licence out of GOROOT. The Go project's modules have the same text.
show "Go's standard library and runtime, $(go env GOVERSION)" "$(go list -m -f '{{.Dir}}' golang.org/x/crypto)/LICENSE"
echo "$files" | LC_ALL=C sort -u | while IFS='|' read -r name file; do show "$name" "$file"; done
