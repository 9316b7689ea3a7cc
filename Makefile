# `make help` lists the targets. Further ones live in make/*.mk.
SHELL := bash
.DEFAULT_GOAL := build

# Where the development servers keep their state. scripts/servers lists the other settings.
DEV_DIR ?= .dev
export DEV_DIR

# A recipe that needs the servers depends on `up` and starts with this.
WITH_SERVERS = source "$(DEV_DIR)/env" &&

.PHONY: build up down test soak help

build: ## Build bin/graphlearn
	go build -o bin/graphlearn ./cmd/graphlearn

up: ## Start PostgreSQL and Neo4j on loopback, and write .dev/env
	@scripts/servers up

down: ## Stop those servers and delete their data
	@scripts/servers down

test: up ## Run the unit and integration tests
	$(WITH_SERVERS) go test -count=1 -tags integration ./...

soak: up ## Run the integration tests with the long ones
	$(WITH_SERVERS) go test -count=1 -tags integration,soak -timeout 2h ./integration_test/...

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sort | awk -F':.*## ' '{printf "  %-18s %s\n", $$1, $$2}'

include $(wildcard make/*.mk)
