package scan

import "github.com/graphlearn/graphlearn/internal/numeric/kernel"

// blockSize is a whole number of tiles both ways.
const blockSize = kernel.PanelsAbreast * kernel.TileRows

// Pairs is a set of pairs, each listed once, under its [Owner].
type Pairs struct {
	// Player i's partners are Others from Starts[i] up to Starts[i+1], ascending.
	Starts []int
	Others []int32
}

// Of returns the partners in the pairs that player i owns.
func (p *Pairs) Of(i int) []int32 { return p.Others[p.Starts[i]:p.Starts[i+1]] }

// Owner orders a pair among n players so that its owner comes first.
//
// The players stand in a ring of blocks, and each block owns its pairs with the
// half of the ring that follows it. So all own about n/2 pairs, and no two
// threads ever write to one player's list.
func Owner(n, i, j int) (owner, other int) {
	i, j = min(i, j), max(i, j)
	if j/blockSize-i/blockSize <= blockCount(n)/2 {
		return i, j
	}
	return j, i
}

func blockCount(n int) int { return (n + blockSize - 1) / blockSize }

// mayOwn reports whether any of the owners may own a pair with any of the others, among
// n players. Both lists ascend. The answer is exact for lists of one.
func mayOwn(n int, owners, others []int32) bool {
	nearest, half := int(others[0]/blockSize-owners[len(owners)-1]/blockSize), blockCount(n)/2
	return (others[len(others)-1] > owners[0] && nearest <= half) || nearest < -half
}
