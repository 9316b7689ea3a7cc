package eventlog

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// signal says by how many standard deviations the log has more pairs of players who
// share pairs of games than shuffled logs do. A shuffle keeps every player's and every
// game's count, so unequal players and games are no signal.
func (b *beliefs) signal(ctx context.Context) (signal, explained float64, err error) {
	const shuffles = 32
	sample, sampled := b.sampleGames()
	overlaps := make([]float64, 1+shuffles)
	b.threads.For(len(overlaps), 1, func(_, at, _ int) {
		if ctx.Err() != nil {
			return
		}
		copied := *sample
		if at > 0 {
			copied.members = slices.Clone(sample.members)
			copied.shuffle(rand.New(rand.NewPCG(uint64(at), 2)))
		}
		// The root evens out the long upper tail of a count.
		overlaps[at] = math.Sqrt(copied.overlap())
	})
	excess := overlaps[0]*overlaps[0] - math.Pow(stat.Mean(overlaps[1:], nil), 2)
	// Strangers need not be drawn just as a shuffle draws them. In a large log that shows, but stays well under this.
	leastSpread := 0.005 * stat.Mean(overlaps[1:], nil)
	return deviations(overlaps[0], overlaps[1:], leastSpread), min(1, b.overlapOfTies(sampled)/max(excess, math.SmallestNonzeroFloat64)), ctx.Err()
}

// overlapOfTies is the part of the overlap in the sampled games that is expected to lie between tied players.
func (b *beliefs) overlapOfTies(sampled func(game int32) bool) float64 {
	return b.threads.Sum(len(b.pairs), pairsPerTask, func(lo, hi int) (total float64) {
		for e := lo; e < hi; e++ {
			p := &b.pairs[e]
			var sum, products float64
			for _, l := range b.linksOf(p) {
				if g := b.Games[l.a]; sampled(g) {
					sum, products = sum+weightOf(b.crowd[g]), products+sum*weightOf(b.crowd[g])
				}
			}
			if i, j := p.key.players(); b.inSignal(i) && b.inSignal(j) {
				total += p.probability * products * weightOf(b.size[i]) * weightOf(b.size[j])
			}
		}
		return total
	})
}

// deviations says how far a value lies above draws of chance. It turns Student's t into
// the normal deviate that is as rare (Wallace, 1959), as their spread is only an estimate.
func deviations(value float64, chance []float64, leastSpread float64) float64 {
	mean, spread := stat.MeanStdDev(chance, nil)
	if spread = math.Hypot(spread, leastSpread); !(spread > 1e-9*math.Abs(mean)) {
		return 0 // chance always gave the same, so there is no scale to measure by
	}
	draws := float64(len(chance))
	t := (value - mean) / (spread * math.Sqrt(1+1/draws))
	return math.Copysign(math.Sqrt((draws-1.5)*math.Log1p(t*t/(draws-1))), t)
}

// inSignal leaves out the most active players. They run out of popular games, and a shuffle cannot say just how.
func (l *eventLog) inSignal(i int) bool { return float64(l.size[i]) <= 5*l.meanSize() }

// weightOf gives less say to an active player or a popular game, but not all of it to the few with the least counts.
func weightOf(count int32) float64 { return 1 / float64(count+2) }

// incidence lists the members of groups: the players of games, or the games of players.
type incidence struct {
	starts                    []int
	members                   []int32
	groupWeight, memberWeight []float64
}

func (c *incidence) group(g int) []int32 { return c.members[c.starts[g]:c.starts[g+1]] }

// sampleGames draws games at random until shuffling them would take too long. It groups
// them by game or by player, whichever makes the overlap cheaper to count.
func (l *eventLog) sampleGames() (sample *incidence, sampled func(game int32) bool) {
	const mostCells, fewestGames = 100_000, 16
	place, members := make([]int32, l.k), 0 // one more than a game's place in the sample, or 0
	var gameWeight, playerWeight []float64
	for _, g := range rand.New(rand.NewPCG(1, 2)).Perm(l.k) {
		if crowd := int(l.crowd[g]); crowd >= 2 && (members+crowd <= mostCells || len(gameWeight) < fewestGames) {
			gameWeight, members = append(gameWeight, weightOf(l.crowd[g])), members+crowd
			place[g] = int32(len(gameWeight))
		}
	}
	byPlayer := &incidence{starts: []int{0}, memberWeight: gameWeight}
	for i := range l.n {
		for _, g := range l.games(i) {
			if place[g] > 0 && l.inSignal(i) {
				byPlayer.members = append(byPlayer.members, place[g]-1)
			}
		}
		if len(byPlayer.members) > byPlayer.starts[len(playerWeight)] {
			byPlayer.starts, playerWeight = append(byPlayer.starts, len(byPlayer.members)), append(playerWeight, weightOf(l.size[i]))
		}
	}
	byPlayer.groupWeight = playerWeight
	sampled = func(game int32) bool { return place[game] > 0 }
	if byGame := byPlayer.transposed(); byGame.steps() < byPlayer.steps() {
		return byGame, sampled
	}
	return byPlayer, sampled
}

func (c *incidence) transposed() *incidence {
	t := &incidence{groupWeight: c.memberWeight, memberWeight: c.groupWeight}
	t.starts, t.members = transpose(len(c.groupWeight), len(c.memberWeight), c.group, func(int32) bool { return true })
	return t
}

func (c *incidence) steps() (steps float64) {
	for g := range c.groupWeight {
		steps += math.Pow(float64(len(c.group(g))), 2)
	}
	return steps
}

// overlap sums, over all ways in which two members are both in two groups, the product of the four weights.
func (c *incidence) overlap() (total float64) {
	groupsOf := c.transposed()
	// Listing each group anew, member by member, has it hold just the members before the present one.
	listed, ends := make([]int32, len(c.members)), slices.Clone(c.starts)
	sums := make([]float64, len(c.memberWeight))
	for m, weight := range c.memberWeight {
		for _, g := range groupsOf.group(m) {
			pairs := 0.0
			for _, other := range listed[c.starts[g]:ends[g]] {
				pairs += sums[other]
				sums[other] += c.groupWeight[g] * c.memberWeight[other]
			}
			total += weight * c.groupWeight[g] * pairs
		}
		for _, g := range groupsOf.group(m) {
			for _, other := range listed[c.starts[g]:ends[g]] {
				sums[other] = 0
			}
			listed[ends[g]] = int32(m)
			ends[g]++
		}
	}
	return total
}

// shuffle lets random pairs of groups deal out anew the members that only one of them has.
// This is the curveball algorithm, which tends to a uniform draw among the logs with the same counts.
func (c *incidence) shuffle(random *rand.Rand) {
	const rounds = 10
	order := random.Perm(len(c.groupWeight))
	bySize := slices.Clone(order)
	slices.SortStableFunc(bySize, func(g, h int) int { return len(c.group(h)) - len(c.group(g)) })
	in := make([]uint8, len(c.memberWeight))
	var places []*int32
	for round := range rounds {
		// A large group trades little with a small one, so every other round pairs groups of like size.
		if round%2 == 0 {
			random.Shuffle(len(order), func(a, b int) { order[a], order[b] = order[b], order[a] })
		} else {
			copy(order, bySize)
			for lo, hi := 0, 4; lo < len(order); lo, hi = hi, 2*hi {
				alike := order[lo:min(hi, len(order))]
				random.Shuffle(len(alike), func(a, b int) { alike[a], alike[b] = alike[b], alike[a] })
			}
		}
		for at := 1; at < len(order); at += 2 {
			both := [2][]int32{c.group(order[at-1]), c.group(order[at])}
			for _, group := range both {
				for _, m := range group {
					in[m]++
				}
			}
			places = places[:0]
			for _, group := range both {
				for place, m := range group {
					if in[m] == 1 {
						places = append(places, &group[place])
					}
					in[m] = 0
				}
			}
			for a := len(places) - 1; a > 0; a-- {
				b := random.IntN(a + 1)
				*places[a], *places[b] = *places[b], *places[a]
			}
		}
	}
}
