.PHONY: reproduce

reproduce: ## Rerun the experiments of docs/accuracy.md, or ONLY="sign fdr"; real tables need GRAPHLEARN_DATA
	go run -C harness ./reproduce $(ONLY)
