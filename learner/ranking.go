package learner

func (t *denseTable) ranking(logOdds func(i, j int) float64) func(i, j int) float64 { return logOdds }
