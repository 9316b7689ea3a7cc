BENCH ?= .

.PHONY: bench bench-million

bench: up ## Measure speed beside each peer; BENCH=Scan picks benchmarks by name
	$(WITH_SERVERS) scripts/bench '$(BENCH)'

bench-million: ## Learn a network of a million players, for its time and memory
	BENCH_MILLION=1 go test -C harness -tags bench -run '^$$' -bench Million -benchtime 1x -timeout 4h ./bench
