version: "2"
run:
  build-tags: [integration, soak, bench]
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocognit, intrange, nilerr, nolintlint, revive, unconvert, unparam, usetesting]
  settings:
    gocognit:
      min-complexity: 40
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets: [std-error-handling]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt, goimports]
