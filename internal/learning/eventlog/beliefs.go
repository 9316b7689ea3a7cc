package eventlog

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/graphlearn/graphlearn/internal/failure/memory"
)

// beliefs weighs pairs together, by belief propagation between pairs and games.
// Each pair claims its shared cells as far as its other games make it a tie, and a
// cell that others claim says less for a pair: a go-between explains a pair away.
type beliefs struct {
	*eventLog
	pairs []pair
	links []link
	// own scales what chance expects of a cell, as some of each player's games came from ties.
	own float32
}

type pair struct {
	key pairKey
	// The pair's links are so many from first on.
	first int
	count int32
	// common counts the players that are probably tied to both, up to mostCommon.
	common   int32
	unshared float64
	weight
	probability float64
}

// link is a game that a pair shares.
type link struct {
	// a and b are the two players' cells.
	a, b uint32
	// claim is w, times the pair's probability without this game.
	claim float32
}

const pairsPerTask = 2048

// add lists more pairs, which claim nothing yet. It leaves them at the end.
func (b *beliefs) add(ctx context.Context, keys []pairKey) error {
	old := len(b.pairs)
	if err := memory.Require(int64(old+len(keys))*int64(unsafe.Sizeof(pair{})), fmt.Sprintf("weighing %d pairs", old+len(keys))); err != nil {
		return err
	}
	b.pairs = append(make([]pair, 0, old+len(keys)), b.pairs...)[:old+len(keys)]
	added := b.pairs[old:]
	b.threads.For(len(keys), pairsPerTask, func(_, lo, hi int) {
		for e := lo; e < hi && ctx.Err() == nil; e++ {
			added[e].key = keys[e]
			i, j := keys[e].players()
			b.eachShared(i, j, func(_, _ int) { added[e].count++ })
		}
	})
	links := len(b.links)
	for e := range added {
		added[e].first, links = links, links+int(added[e].count)
	}
	if err := memory.Require(int64(links)*int64(unsafe.Sizeof(link{})), fmt.Sprintf("weighing the %d games that pairs share", links)); err != nil {
		return err
	}
	b.links = append(make([]link, 0, links), b.links...)[:links]
	b.threads.For(len(keys), pairsPerTask, func(_, lo, hi int) {
		for e := lo; e < hi && ctx.Err() == nil; e++ {
			i, j := keys[e].players()
			next := added[e].first
			b.eachShared(i, j, func(mine, theirs int) {
				b.links[next], next = link{a: uint32(mine), b: uint32(theirs)}, next+1
			})
		}
	})
	return ctx.Err()
}

func (b *beliefs) linksOf(p *pair) []link { return b.links[p.first:][:p.count] }

// update weighs every pair against the others' claims, and then moves its own.
func (b *beliefs) update(ctx context.Context, prior *prior) error {
	b.threads.For(len(b.pairs), pairsPerTask, func(_, lo, hi int) {
		var s sharing
		for e := lo; e < hi && ctx.Err() == nil; e++ {
			b.updatePair(&b.pairs[e], prior, &s)
		}
	})
	// One thread adds up, so that the order of the sums is fixed.
	for c := range b.cell {
		b.cell[c].claimed = 0
	}
	for _, l := range b.links {
		b.cell[l.a].claimed += l.claim * b.cell[l.b].amount
		b.cell[l.b].claimed += l.claim * b.cell[l.a].amount
	}
	b.fitOwn()
	return ctx.Err()
}

// gatherBeside gathers a pair's games, given the other pairs' claims.
func (b *beliefs) gatherBeside(p *pair, s *sharing) {
	i, j := p.key.players()
	s.start(b.eventLog, i, j)
	for _, l := range b.linksOf(p) {
		mine, theirs := b.cell[l.a].amount, b.cell[l.b].amount
		s.addGame(mine, theirs, b.rarityBeside(l.a, l.claim*theirs), b.rarityBeside(l.b, l.claim*mine))
	}
}

func (b *beliefs) updatePair(p *pair, prior *prior, s *sharing) {
	b.gatherBeside(p, s)
	p.weight, p.unshared = s.weigh(prior.takeUp), s.unshared
	chance := prior.chance(p)
	against := math.Exp(-p.evidence) * (1 - chance) / chance
	p.probability = 1 / (1 + against)
	// Pairs that explain each other away would swing to and fro if all took a whole step at once.
	const step = 0.6
	links := b.linksOf(p)
	for at, surprise := range s.surprises {
		claim := p.share / (1 + against*(1+p.share*surprise))
		links[at].claim += step * (float32(claim) - links[at].claim)
	}
}

// rarityBeside is the odds against a cell, given all claims on it but one.
func (b *beliefs) rarityBeside(cell uint32, claim float32) float32 {
	others, alone := max(0, b.cell[cell].claimed-claim), b.cell[cell].rarity/b.own
	// Any claim suffices, so the chance of an absence falls by exp(-others). Two terms of that are enough.
	return alone / (1 + (1+alone)*others*(1+others/2))
}

// fitOwn sets own to the share of the cells that no tie accounts for.
func (b *beliefs) fitOwn() {
	// Where ties seem to account for nearly everything, the model does not hold.
	const least = 0.2
	unclaimed := b.threads.Sum(b.n, playersPerTask, func(lo, hi int) (sum float64) {
		for i := lo; i < hi; i++ {
			for cell := b.Starts[i]; cell < b.Starts[i]+int(b.size[i]); cell++ {
				sum += float64(b.own / (b.own + b.cell[cell].rarity*b.cell[cell].claimed))
			}
		}
		return sum
	})
	b.own = float32(max(least, unclaimed/float64(b.cells)))
}

// Beyond mostCommon, more common neighbours say little more.
const mostCommon = 3

// closeTriangles lists the pairs that have probable neighbours in common, and counts those for every pair.
func (b *beliefs) closeTriangles(ctx context.Context) error {
	neighbours := b.closestNeighbours()
	keys, err := collectPairs(ctx, b.eventLog, func(_, middle int, found []pairKey) []pairKey {
		for at, i := range neighbours[middle] {
			for _, j := range neighbours[middle][:at] {
				found = append(found, keyOf(int(i), int(j)))
			}
		}
		return found
	})
	if err != nil {
		return err
	}
	next := 0
	keys = slices.DeleteFunc(keys, func(key pairKey) bool {
		for next < len(b.pairs) && b.pairs[next].key < key {
			next++
		}
		return next < len(b.pairs) && b.pairs[next].key == key
	})
	if err := b.add(ctx, keys); err != nil {
		return err
	}
	b.threads.For(len(b.pairs), pairsPerTask, func(_, lo, hi int) {
		for e := lo; e < hi; e++ {
			p := &b.pairs[e]
			i, j := p.key.players()
			for _, middle := range neighbours[i] {
				p.common = min(mostCommon, p.common+int32(oneIf(slices.Contains(neighbours[j], middle))))
			}
		}
	})
	return nil
}

// closestNeighbours lists the ties that are likelier than not, and among the strongest of both
// their players. That bounds the pairs around a hub, whose neighbours seldom know each other.
func (b *beliefs) closestNeighbours() [][]int32 {
	const most = 12
	var probable []*pair
	for e := range b.pairs {
		if b.pairs[e].probability > 0.5 {
			probable = append(probable, &b.pairs[e])
		}
	}
	slices.SortFunc(probable, func(p, q *pair) int {
		if p.evidence != q.evidence {
			return cmp.Compare(q.evidence, p.evidence)
		}
		return cmp.Compare(p.key, q.key)
	})
	neighbours := make([][]int32, b.n)
	for _, p := range probable {
		if i, j := p.key.players(); len(neighbours[i]) < most && len(neighbours[j]) < most {
			neighbours[i], neighbours[j] = append(neighbours[i], int32(j)), append(neighbours[j], int32(i))
		}
	}
	return neighbours
}
