.PHONY: promise freeze

promise: ## Add new exported names and flags to the lists that the tests hold us to
	GRAPHLEARN_PROMISE=1 go test -count=1 -run Promised ./internal/testkit/promised ./cmd/graphlearn

freeze: up ## Write the fixtures of a new format version
	$(WITH_SERVERS) GRAPHLEARN_PROMISE=1 go test -C harness -count=1 -tags integration -run TestFreezeFormat ./integration
