# `make help` lists the targets. Further ones live in make/*.mk.
SHELL := bash
.DEFAULT_GOAL := build

# Where the development servers keep their state. scripts/servers lists the other settings.
DEV_DIR ?= .dev
export DEV_DIR

# A recipe that needs the servers depends on `up` and starts with this.
WITH_SERVERS = source "$(DEV_DIR)/env" &&

.PHONY: build up down test test-2026 soak lint test-tools help

build: ## Build bin/graphlearn
	go build -o bin/graphlearn ./cmd/graphlearn

up: ## Start PostgreSQL and Neo4j on loopback, and write .dev/env
	@scripts/servers up

down: ## Stop those servers and delete their data
	@scripts/servers down

test: test-tools up ## Run the unit and integration tests
	go test -count=1 -timeout 30m ./...
	$(WITH_SERVERS) go test -C harness -count=1 -tags integration -timeout 30m ./...

soak: test-tools up ## Run the integration tests with the long ones
	$(WITH_SERVERS) go test -C harness -count=1 -tags integration,soak -timeout 2h ./integration/...

test-2026: test-tools ## Run the integration tests against Neo4j 2026, with Cypher 25 as its default
	export DEV_DIR="$(DEV_DIR)/private_2026" NEO4J_VERSION=2026.05.0 && trap 'scripts/servers down' EXIT && \
	scripts/servers up && source "$$DEV_DIR/env" && go test -C harness -count=1 -tags integration -timeout 30m ./integration/...

lint: ## Run go vet, golangci-lint, ruff, mypy and shellcheck
	@scripts/lint

test-tools:
	@scripts/test-tools

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sort | awk -F':.*## ' '{printf "  %-18s %s\n", $$1, $$2}'

include $(wildcard make/*.mk)
