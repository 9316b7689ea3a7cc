package residual

import (
	"math"

	"github.com/graphlearn/graphlearn/internal/learning/twogroups"
	"github.com/graphlearn/graphlearn/internal/numeric/kernel"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
)

// rule takes a pair with its new z-score, sets its probability, and returns the z-score of the weight that it should have.
type rule func(p *pair) float64

func (f *Fit) posteriorMean(p *pair) float64 {
	logRatio, mean := f.ties.Weigh(p.z - p.echo)
	p.mean, p.probability = mean, twogroups.Logistic(p.logPrior+logRatio)
	if mean *= p.probability; f.Possible != nil {
		return mean
	}
	// A prior that is still wrong must not lift weights far above their evidence, towards instability.
	if f.Signs == Mixed {
		return max(-math.Abs(p.z)-1, min(mean, math.Abs(p.z)+1))
	}
	return min(mean, max(0, p.z)+1)
}

// pass visits each pair in turn, and updates the residuals at once, as Gauss and
// Seidel would: moving all weights together overshoots where neighbours are alike.
// Idle pairs are visited only if all is set. It returns the root mean square of a tie's move, in standard errors.
func (f *Fit) pass(rule rule, all bool) float64 {
	squares := f.schedule.run(f.Threads, func(pairs []int32) (sum float64) {
		for _, e := range pairs {
			if p := &f.pairs[e]; all || !p.idle {
				move := f.visit(p, rule)
				sum += move * move
			}
		}
		return sum
	})
	f.eachPlayer(f.measurePlayer)
	for i := range f.players {
		f.players[i].doubt = 0
	}
	for _, p := range f.pairs {
		variance := p.probability * (1 - p.probability) * p.mean * p.mean
		f.players[p.i].doubt += variance
		f.players[p.j].doubt += variance
	}
	return math.Sqrt(squares / max(1, f.listedTies()))
}

// A weight, or a change in one, of under a twenty-fifth of its standard error changes no other pair's, and is not worth its cost.
const negligible = 0.04

func (f *Fit) visit(p *pair, rule rule) (move float64) {
	var perWeight float64
	p.z, perWeight = f.zScore(p.i, p.j, p.weight)
	mean := rule(p)
	if math.Abs(mean) < negligible {
		mean = 0
	}
	p.idle = mean == 0 && p.weight == 0
	// perWeight is a slope, and holds only while the residuals change by less than their length. Around a
	// strong hub the actions are many times as long as the residuals, and a whole step would overshoot.
	longest := 0.5 / max(f.players[p.i].scale, f.players[p.j].scale)
	change := max(-longest, min(longest, max(-StableRadius, min(StableRadius, mean/perWeight))-p.weight))
	if change != 0 && (mean == 0 || math.Abs(change*perWeight) > negligible) {
		p.weight += change
		kernel.AddScaled32(f.row(f.r, p.i), -change, f.row(f.x, p.j))
		kernel.AddScaled32(f.row(f.r, p.j), -change, f.row(f.x, p.i))
	}
	return change * perWeight
}

// schedule orders a pass so that threads never share a player, and so that the
// result does not depend on their number. The players are cut into blocks, and in
// each round every block meets one other, as in a tournament.
type schedule struct {
	// rounds has the pairs of each meeting, by their places.
	rounds [][][]int32
}

func newSchedule(pairs []pair, players, games int) schedule {
	// Threads wait for each other after every round, so a meeting should stand for at least so many cells.
	const leastCells, mostBlocks = 1 << 16, 32
	blocks := max(1, min(mostBlocks, int(math.Sqrt(float64(players*games/leastCells)))))
	s := schedule{rounds: make([][][]int32, blocks+1)}
	for round := range s.rounds {
		s.rounds[round] = make([][]int32, blocks)
	}
	for e, p := range pairs {
		first, second := int(p.i)*blocks/players, int(p.j)*blocks/players
		round := (first + second) % blocks
		if first == second {
			round = blocks // neighbours often have near ids, so these meetings are the largest, and share a round
		}
		s.rounds[round][first] = append(s.rounds[round][first], int32(e))
	}
	return s
}

func (s schedule) run(threads parallel.Threads, body func(pairs []int32) float64) (sum float64) {
	for _, round := range s.rounds {
		sum += threads.Sum(len(round), 1, func(meeting, _ int) float64 { return body(round[meeting]) })
	}
	return sum
}
