FUZZ_TIME ?= 30s

.PHONY: fuzz
fuzz: ## Fuzz each parser for FUZZ_TIME; make test runs only their seeded inputs
	@set -e; for package in ./internal/reading/csvtext ./internal/reading/locale ./connectors/file ./connectors/postgres; do \
	  for name in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
	    echo "$$package $$name"; \
	    go test -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 2s $$package; \
	  done; \
	done
