.PHONY: dist test-arm64

dist: ## Build archives for Linux, macOS and Windows, and .deb packages, into dist/
	@scripts/dist

test-arm64: ## Run the unit tests for arm64 under qemu-user
	@source scripts/dev/common.sh; command -v qemu-aarch64 >/dev/null || install_or_explain qemu-aarch64 qemu-user qemu
	CGO_ENABLED=0 GOARCH=arm64 go test -trimpath -exec qemu-aarch64 -timeout 1h $$(go list ./... | grep -vE "/cmd/|/promised")
