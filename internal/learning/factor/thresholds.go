package factor

// Two steps of the named learners ask whether one shock moves all players. Each goes by the variance
// ratio: the variance of the games' means, over what it would be among strangers.
// A network of complements raises that ratio too, to 1/(1 - beta)².

// AffectsNull says when the permutation null takes a shock out. It does so early,
// since a shock that stays passes for signal, and one taken out in error only costs
// power. deviations is the ratio's distance from 1, in standard deviations.
func AffectsNull(ratio, deviations float64) bool { return ratio > 2 || deviations > 2.5 }

// HidesBeta says when the ratio no longer measures beta. A network reaches 10 only
// at a beta of 0.68, and among n players the ratio cannot pass n.
func HidesBeta(ratio float64, players int) bool {
	return ratio > min(10, max(2, float64(players)/2))
}
