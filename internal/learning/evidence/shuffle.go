package evidence

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
)

// shuffler makes tables that are like a given one but for any tie between players.
//
// As a rule it shuffles each player's games, which keeps all that is the player's
// own. Where the games differ in spread more than the players do, as they do in
// different units, it shuffles each game's players. Any clear differences in
// level or spread along the shuffled axis are taken out first, and put back after.
type shuffler struct {
	rows        [][]float64
	withinGames bool
	// A cell is its player's level, plus its game's, plus the shuffled rest times both spreads.
	playerLevels, playerSpreads, gameLevels, gameSpreads []float64
}

// clearly is the standard deviations at which a difference counts.
const clearly = 3.5

func newShuffler(rows [][]float64, gamesAlike bool) *shuffler {
	n, k := len(rows), len(rows[0])
	s := &shuffler{
		rows: rows, playerLevels: make([]float64, n), gameLevels: make([]float64, k),
		playerSpreads: slices.Repeat([]float64{1}, n), gameSpreads: slices.Repeat([]float64{1}, k),
	}
	if gamesAlike {
		return s
	}
	for _, row := range rows {
		floats.AddScaled(s.gameLevels, 1/float64(n), row)
	}
	grand := stat.Mean(s.gameLevels, nil)
	sizes, playerSizes, gameSizes := make([]float64, n*k), make([]float64, n), make([]float64, k)
	squares := 0.0
	for i, row := range rows {
		s.playerLevels[i] = floats.Sum(row)/float64(k) - grand
		size := sizes[i*k:][:k]
		for game, v := range row {
			size[game] = math.Abs(v - s.gameLevels[game] - s.playerLevels[i])
		}
		squares += floats.Dot(size, size)
		playerSizes[i] = floats.Sum(size) / float64(k)
		floats.AddScaled(gameSizes, 1/float64(n), size)
	}
	if squares == 0 {
		return s
	}
	for _, sizes := range [][]float64{playerSizes, gameSizes} {
		floats.AddConst(1e-9*floats.Max(sizes), sizes)
	}
	noise := squares / float64(n-1) / float64(k-1)
	playerRatio, gameRatio := float64(k)*stat.Variance(s.playerLevels, nil)/noise, float64(n)*stat.Variance(s.gameLevels, nil)/noise
	playersDiffer, gamesDiffer := spreadsDiffer(sizes, playerSizes, gameSizes)

	if s.withinGames = gamesDiffer > clearly && gamesDiffer > playersDiffer; s.withinGames {
		if ratioDeviate(playerRatio, n) < clearly {
			clear(s.playerLevels)
		}
		if playersDiffer > clearly {
			s.playerSpreads = playerSizes
		}
		return s
	}
	if ratioDeviate(gameRatio, k) < clearly {
		s.gameLevels = slices.Repeat([]float64{grand}, k)
	} else if playersDiffer > clearly {
		s.weighGameLevels(playerSizes)
	}
	if gamesDiffer > clearly {
		s.gameSpreads = gameSizes
	}
	return s
}

// compareGames reports whether the games are alike in level and spread, and
// whether their means are all equal. It weighs each player alike, so that no
// outlier can pass for a difference between games.
func compareGames(rows [][]float64) (alike, centred bool) {
	n, k := len(rows), len(rows[0])
	plain, levels, sizes, z := make([]float64, k), make([]float64, k), make([]float64, k), make([]float64, k)
	var squares, sizeSquares float64
	for _, row := range rows {
		copy(z, row)
		floats.AddConst(-floats.Sum(z)/float64(k), z)
		floats.Add(plain, z)
		squares += floats.Dot(z, z)
		factor.Orthonormalize(z, nil)
		floats.Add(levels, z)
		size := 0.0
		for game, v := range z {
			sizes[game] += math.Abs(v)
			size += math.Abs(v)
		}
		sizeSquares += 1 - size*size/float64(k)
	}
	levelRatio, sizeRatio := floats.Dot(levels, levels)/float64(n), stat.Variance(sizes, nil)*float64(k-1)/max(sizeSquares, 1e-9)
	return max(ratioDeviate(levelRatio, k), ratioDeviate(sizeRatio, k)) < clearly, floats.Dot(plain, plain) < 1e-3*squares
}

// weighGameLevels lets the steadier players count for more, or their rest would be mostly the others' noise.
func (s *shuffler) weighGameLevels(playerSizes []float64) {
	clear(s.gameLevels)
	total, least := 0.0, floats.Min(playerSizes)
	for i, row := range s.rows {
		weight := least / playerSizes[i] * least / playerSizes[i]
		floats.AddScaled(s.gameLevels, weight, row)
		floats.AddConst(-weight*s.playerLevels[i], s.gameLevels)
		total += weight
	}
	floats.Scale(1/total, s.gameLevels)
}

// spreadsDiffer is Levene's test along each axis, allowing for the other, in standard deviations.
func spreadsDiffer(sizes, playerSizes, gameSizes []float64) (players, games float64) {
	n, k := len(playerSizes), len(gameSizes)
	playerMeans, gameMeans, relative := make([]float64, n), make([]float64, k), make([]float64, k)
	var playerSquares, gameSquares float64
	for i := range n {
		size := sizes[i*k:][:k]
		floats.DivTo(relative, size, gameSizes)
		playerMeans[i] = floats.Sum(relative) / float64(k)
		playerSquares += floats.Dot(relative, relative)
		floats.ScaleTo(relative, 1/playerSizes[i], size)
		floats.AddScaled(gameMeans, 1/float64(n), relative)
		gameSquares += floats.Dot(relative, relative)
	}
	test := func(means []float64, squares float64) float64 {
		each := float64(n * k / len(means))
		within := (squares - each*floats.Dot(means, means)) / float64(n*k-len(means))
		// The estimated levels bias the ratio a little, which many groups would make significant.
		const allowance = 1.25
		return ratioDeviate(each*stat.Variance(means, nil)/max(within, 1e-12)/allowance, len(means))
	}
	return test(playerMeans, playerSquares), test(gameMeans, gameSquares)
}

// ratioDeviate turns a ratio of variances between so many groups into a standard normal value, after Wilson and Hilferty.
func ratioDeviate(ratio float64, groups int) float64 {
	variance := 2 / (9 * float64(groups-1))
	return (math.Cbrt(ratio) - 1 + variance) / math.Sqrt(variance)
}

// fill writes one draw into t's matrix.
func (s *shuffler) fill(t *Table, draw int) {
	threads, grain := t.threads, t.grain()
	if s.withinGames {
		grain = t.n // each cell may land in any earlier row
	}
	threads.For(t.n, grain, func(_, lo, hi int) {
		random := rand.NewPCG(uint64(draw), uint64(lo))
		upTo := func(last int) int { return int(random.Uint64() >> 32 * uint64(last+1) >> 32) }
		for i := lo; i < hi; i++ {
			level, spread := s.playerLevels[i], s.playerSpreads[i]
			for game, v := range s.rows[i] {
				cell, other := i*t.k+game, 0
				if s.withinGames {
					other = upTo(i)*t.k + game
				} else {
					other = i*t.k + upTo(game)
				}
				t.x[cell] = t.x[other]
				t.x[other] = (v - level - s.gameLevels[game]) / (spread * s.gameSpreads[game])
			}
		}
	})
	levels := s.gameLevels
	t.eachRow(func(i int, row []float64) {
		level, spread := s.playerLevels[i], s.playerSpreads[i]
		for game, rest := range row {
			row[game] = level + levels[game] + spread*s.gameSpreads[game]*rest
		}
	})
}
