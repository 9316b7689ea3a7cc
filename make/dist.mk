.PHONY: dist test-arm64 promise freeze

dist: ## Build archives for Linux, macOS and Windows, and .deb packages, into dist/
	@scripts/dist

test-arm64: ## Run the unit tests for arm64 under qemu-user
	@source scripts/dev/common.sh; command -v qemu-aarch64 >/dev/null || install_or_explain qemu-aarch64 qemu-user qemu
	CGO_ENABLED=0 GOARCH=arm64 go test -exec qemu-aarch64 -timeout 1h $$(go list ./... | grep -v /cmd/)

promise: ## Add new exported names and flags to the lists that the tests hold us to
	GRAPHLEARN_PROMISE=1 go test -count=1 -run Promised ./internal/promised ./cmd/graphlearn

freeze: up ## Write the fixtures of a new format version
	$(WITH_SERVERS) GRAPHLEARN_PROMISE=1 go test -count=1 -tags integration -run TestFreezeFormat ./integration_test
