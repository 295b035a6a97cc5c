# `make` lists the targets. None is needed to run or test Relatch: see the README.
.DEFAULT_GOAL := help
.PHONY: help demo build test generate check-generated lint ci bench faults fuzz dist test-dist

TOOLS := $(CURDIR)/.tools
LINT := $(TOOLS)/golangci-lint-v2.15.0/golangci-lint
CODEGEN := $(TOOLS)/oapi-codegen-v2.9.0/oapi-codegen
FUZZTIME ?= 10m
# By default, shrinking each new input would take up to a minute of that time.
FUZZ = go test -run '^$$' -fuzztime $(FUZZTIME) -fuzzminimizetime 100x -fuzz

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' Makefile

demo: ## Run the demo on this machine
	go run ./cmd/relatch serve --demo

build: ## Build ./relatch
	CGO_ENABLED=0 go build -o relatch ./cmd/relatch

test: ## Run the tests; those that need an outside program say how to enable them
	go test ./...

generate: $(CODEGEN) ## Make the API's types and routes from api/openapi.yaml
	PATH="$(dir $(CODEGEN)):$$PATH" go generate ./...

check-generated: ## Fail if the generated files are stale
	@before=$$(find internal -name '*.gen.*' | sort | xargs cksum) && $(MAKE) --no-print-directory generate && \
		[ "$$before" = "$$(find internal -name '*.gen.*' | sort | xargs cksum)" ] || \
		{ echo "generated files were stale; commit them"; exit 1; }

lint: $(LINT) ## Check formatting, types and lint rules, in tests and benchmarks too
	@unformatted=$$(git ls-files '*.go' | xargs gofmt -l); \
		[ -z "$$unformatted" ] || { echo "run gofmt -w on: $$unformatted"; exit 1; }
	go build ./... && go vet ./... && $(LINT) run --build-tags dist ./...
	cd bench && go vet . ./bare && $(LINT) run . ./bare
	@# Only the benchmark's peer needs PocketBase, which not every module proxy serves.
	@cd bench && if go mod download github.com/pocketbase/pocketbase; \
		then go vet ./pocketbase && $(LINT) run ./pocketbase; \
		else echo "NOT CHECKED: bench/pocketbase, since its module could not be downloaded"; fi

ci: ## Install what is missing (Debian, as root) and run every check and test
	bash .ci/run

bench: ## Measure beside PocketBase and a bare handler (Linux; pass flags in ARGS, such as -parts load)
	CGO_ENABLED=0 go build -o $(TOOLS)/bench/ ./cmd/relatch
	cd bench && CGO_ENABLED=0 go build -o $(TOOLS)/bench/ . ./bare ./pocketbase && $(TOOLS)/bench/bench $(ARGS)

faults: ## Run the long form of the fault tests
	RELATCH_FAULTS_LONG=1 go test -count=1 -timeout 60m -v ./e2e/faults

fuzz: ## Fuzz each parser for FUZZTIME (10m)
	$(FUZZ) FuzzParseIdentifier ./account
	$(FUZZ) FuzzRecognise ./internal/password/hashes
	$(FUZZ) FuzzExpression ./internal/password/hashes
	$(FUZZ) FuzzLayout ./internal/password/hashes
	$(FUZZ) FuzzFind ./internal/password/hashes/prove
	$(FUZZ) FuzzReader ./internal/admin/transfer/accountfile
	$(FUZZ) FuzzForwardedHeaders ./internal/web/forwarded
	$(FUZZ) FuzzParse ./internal/directory/sqltable/connstring
	$(FUZZ) FuzzFind ./internal/directory/sqltable/connstring
	$(FUZZ) FuzzParse ./internal/directory/sqltable/mapping
	$(FUZZ) FuzzSQL ./internal/directory/sqltable/mapping
	$(FUZZ) FuzzEnvFile ./internal/text/envfile
	$(FUZZ) FuzzApplication ./internal/text/envfile

dist: ## Build static binaries, a .deb and checksums in dist/
	bash deploy/dist.sh

test-dist: ## Complete a reset with the .deb's binary, with `go install`, and from another module
	go test -tags dist -count=1 -timeout 30m -run Dist ./e2e/ship

# The tools are built outside go.mod, so that their dependencies are not the library's.
$(LINT):
	GOBIN=$(dir $@) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

$(CODEGEN):
	GOBIN=$(dir $@) go install github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen@v2.9.0
