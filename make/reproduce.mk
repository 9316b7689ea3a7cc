.PHONY: reproduce

reproduce: ## Rerun the experiments of docs/accuracy.md, or ONLY="games noise"; real tables need GRAPHLEARN_DATA
	scripts/reproduce $(ONLY)
