ARM64_PACKAGES ?= $$(go list ./... | grep -vE "/cmd/|/promised")

.PHONY: dist test-arm64

dist: ## Build archives for Linux, macOS and Windows, and .deb packages, into dist/
	@scripts/dist

test-arm64: ## Run the unit tests for arm64 under qemu-user; ARM64_PACKAGES=./internal/numeric/... picks some
	@source scripts/dev/common.sh; command -v qemu-aarch64 >/dev/null || install_or_explain qemu-aarch64 qemu-user qemu
	CGO_ENABLED=0 GOARCH=arm64 go test -trimpath -exec qemu-aarch64 -timeout 1h $(ARM64_PACKAGES)
