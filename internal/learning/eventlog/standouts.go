package eventlog

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/graphlearn/graphlearn/schema"
)

// standoutSignal says by how many standard deviations more pairs stand out in the log than in a shuffled
// copy. Where games are crowded, chance overlap among all pairs drowns that of the ties, and this still sees them.
func (l *eventLog) standoutSignal(ctx context.Context) (float64, error) {
	const (
		// Strangers need not be drawn just as a shuffle draws them, and a far tail magnifies the difference.
		allowance = 2
		// The other signal's scale flattens about here.
		most = 10
	)
	own, err := newEventLog(l.Cells, l.k, l.threads).standouts(ctx)
	if own == 0 || err != nil {
		return 0, err
	}
	copied := &incidence{starts: l.Starts, members: slices.Clone(l.Games), groupWeight: make([]float64, l.n), memberWeight: make([]float64, l.k)}
	copied.shuffle(rand.New(rand.NewPCG(1, 4)))
	for i := range l.n {
		slices.Sort(copied.group(i))
	}
	chance, err := newEventLog(&schema.Cells{Starts: l.Starts, Games: copied.members, Values: l.Values}, l.k, l.threads).standouts(ctx)
	// The root of a Poisson count has a variance of 1/4.
	return min(most, 2*(math.Sqrt(own)-math.Sqrt(allowance*(chance+1)))/math.Sqrt(1+allowance)), err
}

// standouts counts the pairs whose games would make a tie likelier than not, if each player had one tie.
func (l *eventLog) standouts(ctx context.Context) (float64, error) {
	s := newSearch(l)
	s.leastEvidence = math.Log(float64(l.n))
	keys, err := s.propose(ctx)
	return float64(len(keys)), err
}
