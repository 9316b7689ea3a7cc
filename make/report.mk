.PHONY: report-picture

report-picture: ## Redraw docs/report.png in headless Chromium
	shots=$$(mktemp -d) && trap 'rm -rf "$$shots"' EXIT && \
	GRAPHLEARN_SCREENSHOTS=$$shots go test -C harness -count=1 -tags integration -run TestReportOfUSIncome ./integration && \
	cp "$$shots/readme.png" docs/report.png
