package eventlog

import "math"

// takeUp is the beta distribution of w, the share of a neighbour's games that a player takes up.
type takeUp struct {
	// taken and passed are its two parameters, which count as games already seen taken up and passed over.
	taken, passed float64
	logNorm       float64
}

func newTakeUp(mean, shape float64) takeUp {
	t := takeUp{taken: shape, passed: shape * (1 - mean) / mean}
	// Laplace's approximation, as in weigh, so that a pair without games has no evidence.
	t.logNorm = t.taken*math.Log(mean) + t.passed*math.Log1p(-mean) - math.Log(t.taken*(1-mean))/2
	return t
}

// vagueTakeUp stands in until the log has given its own. It allows any share from 1% to 30%.
var vagueTakeUp = newTakeUp(0.1, 1)

func (t takeUp) mean() float64 { return t.taken / (t.taken + t.passed) }

// weight is what a pair's games say of it.
type weight struct {
	// evidence is the log-likelihood ratio of a tie to none.
	evidence float64
	// share is w, and copies the expected number of games that one took from the other, both if they are tied.
	share, copies float64
}

// weigh integrates the likelihood ratio of a tie,
//
//	(1 - w)^unshared Π (1 + w surprise[g])
//
// over w, by Laplace's method on its log-odds. The product is over the shared
// games, and unshared is the amount that only one of the two players has.
func (t takeUp) weigh(surprises []float64, unshared float64) weight {
	const closeEnough = 0.03
	passed, most := t.passed+unshared, t.taken+float64(len(surprises))
	w := most / (most + passed)
	var copies, doubt float64
	for {
		copies, doubt = 0, 0
		for _, surprise := range surprises {
			own := 1 / (1 + w*surprise)
			copies, doubt = copies+1-own, doubt+own*(1-own)
		}
		// Newton's method on the fixed point of a concave function falls to it from above.
		target := (t.taken + copies) / (t.taken + copies + passed)
		step := (w - target) / (1 - target*(1-target)*doubt/(w*(t.taken+copies)))
		if !(step > closeEnough*w) {
			break
		}
		w -= step
	}
	evidence, product := 0.0, 1.0
	for _, surprise := range surprises {
		if product *= 1 + w*surprise; product > 1e100 {
			evidence, product = evidence+math.Log(product), 1
		}
	}
	curvature := (1 - w) * (t.taken + copies - (1-w)*doubt)
	evidence += math.Log(product/math.Sqrt(curvature)) + t.taken*math.Log(w) + passed*math.Log(1-w) - t.logNorm
	return weight{evidence: evidence, share: w, copies: copies}
}

// sharing gathers a pair's shared games, to weigh the pair with no regard to other players.
type sharing struct {
	surprises []float64
	unshared  float64
}

func (s *sharing) start(l *eventLog, i, j int) {
	s.surprises, s.unshared = s.surprises[:0], float64(l.size[i]+l.size[j])
}

// add takes the two cells of a shared game.
func (s *sharing) add(l *eventLog, a, b int) {
	s.addGame(l.cell[a].amount, l.cell[b].amount, l.cell[a].rarity, l.cell[b].rarity)
}

// addGame allows that either player may have followed the other.
func (s *sharing) addGame(myAmount, theirAmount, myRarity, theirRarity float32) {
	s.surprises = append(s.surprises, float64(theirAmount*myRarity+myAmount*theirRarity))
	s.unshared = max(0, s.unshared-float64(myAmount+theirAmount))
}

func (s *sharing) gather(l *eventLog, i, j int) {
	s.start(l, i, j)
	l.eachShared(i, j, func(a, b int) { s.add(l, a, b) })
}

func (s *sharing) weigh(t takeUp) weight { return t.weigh(s.surprises, s.unshared) }

// effect is a tie's entry of beta G. The share is of the games that a neighbour had to pass on,
// while the best response multiplies all of its games, those that it took over this tie too.
func (w weight) effect() float64 { return w.share / (1 + w.share) }
