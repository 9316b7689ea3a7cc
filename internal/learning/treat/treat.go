// Package treat finds how a table of actions departs from the model, and undoes
// that: missing-value codes, games in other units, skew, wild cells, known causes,
// trends, cycles, memory, and games of unequal spread. A table without any of
// these is only centred and scaled.
//
// [Diagnose] decides on a sample of the players, so its cost does not grow with
// their number. [Plan.Apply] then treats them all. Common shocks are left in, since
// only the network can say which of them it explains.
//
// All but the change of scale and the gaps are linear in the games and the same for
// every player. They multiply (I - beta G) A = B from the right, and so leave G as it is.
package treat

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/graphlearn/graphlearn/internal/learning/factor"
	"github.com/graphlearn/graphlearn/internal/numeric/parallel"
	"github.com/graphlearn/graphlearn/schema"
)

// Treated is a table that is ready to learn from.
type Treated struct {
	// Players gives each row's position in the table. Those who do not vary are left out.
	Players []int
	// Rows are centred and have length 1, with 0 for a gap unless a common factor predicts it.
	Rows []float64
	// Units has each row's length before it was scaled.
	Units []float64
	// Freedom is the number of games, less the regressions' coefficients.
	Freedom float64
	// Observed has a bit for each game in which a player's action is known. It is nil without gaps.
	Observed [][]uint64
	// Shocks are those of the controls that vary by player.
	Shocks []factor.Shock
	// Findings say what was found and done.
	Findings []Finding

	// regressors are the series, beyond the constant, that every row is orthogonal to. The first startUp games had too few before them to be predicted.
	regressors [][]float64
	startUp    int
	// gaps has each row's, and noise the deviation of its known actions about the factors that filled them. That is nil if none did.
	gaps  [][]int32
	noise []float64
}

// Completed is Rows with noise added to the gaps that factors filled. Without it players
// who are absent together are copies of each other there, which a network would seem to predict.
func (t *Treated) Completed() []float64 {
	if t.noise == nil {
		return t.Rows
	}
	rows, random := slices.Clone(t.Rows), rand.New(rand.NewPCG(0, 9))
	for r, gaps := range t.gaps {
		for _, game := range gaps {
			rows[r*(len(rows)/len(t.gaps))+int(game)] += t.noise[r] * random.NormFloat64()
		}
	}
	return rows
}

// Shuffleable gives the rows of a matrix like Rows as a permutation null should see them. Regressions confine all
// rows to fewer dimensions, in which strangers correlate more than their shuffles do, so noise is put back there.
func (t *Treated) Shuffleable(matrix []float64) [][]float64 {
	if len(t.regressors) > 0 {
		matrix = slices.Clone(matrix)
	}
	rows, random := slices.Collect(slices.Chunk(matrix, max(1, len(matrix)/max(1, len(t.Players))))), rand.New(rand.NewPCG(0, 8))
	for r, row := range rows {
		for _, series := range t.regressors {
			floats.AddScaled(row, random.NormFloat64()/math.Sqrt(t.Freedom), series)
		}
		rows[r] = row[t.startUp:]
	}
	return rows
}

// Finding is one departure from the model.
type Finding struct {
	// Name is a word for programs.
	Name string
	// Found and Done are clauses for people.
	Found, Done string
	Nonlinear   bool
}

// Plan is what a table needs.
type Plan struct {
	table   *schema.Table
	threads parallel.Threads

	codes []float64
	// gameUnits has a weight for each game, where some are in other units. It is otherwise nil.
	gameUnits []float64
	wildGames []int
	scale     scale
	// stillSkewed says that no scale made the actions near normal, as where most are 0.
	stillSkewed bool
	// offset is added to an action before its logarithm is taken.
	offset   float64
	maskWild bool
	// wildInSample has the player and the game of the wild cells that the diagnosis met.
	wildInSample   [][2]int
	absentInSample []int
	time           timeStructure
	// gameWeights even out the spreads that the games have once all else is done, or are nil.
	gameWeights []float64
}

// Untreated is the plan that only takes out the table's controls.
func Untreated(table *schema.Table, threads parallel.Threads) *Plan {
	return &Plan{table: table, threads: threads}
}

// Diagnose finds what the table needs from at most so many of its players.
func Diagnose(table *schema.Table, mostPlayers int, threads parallel.Threads) *Plan {
	// Below this a diagnosis would be mostly chance.
	const leastGames, leastPlayers = 10, 4
	base, players := Untreated(table, threads), samplePlayers(table, mostPlayers)
	if table.Games.Len() < leastGames || len(players) < leastPlayers {
		return base
	}
	sample := newSheet(table, players, threads)
	base.codes, base.maskWild = findCodes(sample.x), true
	sample.mask(base.codes)
	sample.maskAbsences()
	base.absentInSample = sample.absentees
	base.gameUnits, base.wildGames = findGameUnits(sample)

	// The scales are tried from the mildest on, and the first that leaves the actions near normal is taken.
	var best *Plan
	least, normalAsGiven := math.Inf(1), false
	for _, scale := range []scale{asGiven, logarithms, normalScores} {
		plan := *base
		if plan.scale = scale; scale == logarithms {
			var possible bool
			if plan.offset, possible = logOffset(table, base.codes); !possible {
				continue
			}
			plan.gameUnits, plan.wildGames = nil, nil // logarithms turn a game's unit into a common shock
		}
		treated := plan.complete(sample.clone())
		if treated.checkControls() != nil {
			return &plan // for Apply to refuse, where a change of scale would hide the fault
		}
		departure, normal := treated.nonNormality()
		// Actions that are normal only once some games count less may be growing, which logarithms treat at the root.
		if normalAsGiven {
			if scale == logarithms && normal && plan.gameWeights == nil {
				best = &plan
			}
			break
		}
		// A change of scale must do clearly better, as it costs the predictions their units.
		if normal || departure < least/2 {
			best, least, plan.stillSkewed = &plan, departure, !normal
		}
		if normalAsGiven = normal && scale == asGiven && plan.gameWeights != nil; normal && !normalAsGiven {
			break
		}
	}
	return cmp.Or(best, base)
}

// complete treats a sample, and on the way decides the steps that depend on the scale.
func (p *Plan) complete(s *sheet) *sheet {
	p.level(s)
	if p.wildInSample = s.wildCells; s.n() < 2 {
		return s
	}
	p.time = findTimeStructure(s)
	p.time.remove(s)
	s.standardize()
	p.gameWeights = findGameWeights(s)
	s.weighGames(p.gameWeights)
	s.standardize()
	return s
}

// level takes the steps up to the controls.
func (p *Plan) level(s *sheet) {
	s.scaleGames(p.gameUnits)
	switch p.scale {
	case logarithms:
		s.takeLogarithms(p.offset)
	case normalScores:
		s.takeNormalScores()
	}
	if p.maskWild && p.scale != normalScores {
		s.maskWildCells()
	}
	s.centre()
	if p.gameUnits != nil {
		// A player's level may be constant before the games' units are made equal, or after.
		s.regressOut(p.gameUnits)
	}
	s.takeOutControls()
	s.standardize()
}

// Apply treats every player. It fails only where a control explains all the actions.
func (p *Plan) Apply() (*Treated, error) {
	s := newSheet(p.table, Varying(p.table), p.threads)
	if s.mask(p.codes); p.maskWild {
		s.maskAbsences()
	}
	p.level(s)
	if err := s.checkControls(); err != nil {
		return nil, err
	}
	p.time.remove(s)
	s.weighGames(p.gameWeights)
	s.standardize()
	noise := s.fillFromFactors()
	return &Treated{
		Players: s.players, Rows: s.x, Units: s.units, Freedom: s.freedom(), Observed: s.observed(),
		Shocks: s.shocks(), Findings: p.findings(s), regressors: s.basis[1:], startUp: len(p.time.memory), gaps: s.gaps, noise: noise,
	}, nil
}

// Timed reports whether the order of the games matters.
func (p *Plan) Timed() bool { return p.time.found() }

// OnlyTime is the part of the plan that deals with the order of the games.
func (p *Plan) OnlyTime() *Plan {
	only := Untreated(p.table, p.threads)
	only.time = p.time
	return only
}

// Alternatives are other ways to see the table, for a ranking to hedge with: a treatment can remove what
// was telling. One leaves time in, and goes by ranks if no scale served. One treats nothing.
func (p *Plan) Alternatives() (plans []*Plan) {
	timeless := *p
	timeless.time = timeStructure{}
	if p.stillSkewed {
		timeless.scale = normalScores
	}
	if p.Timed() || timeless.scale != p.scale {
		plans = append(plans, &timeless)
	}
	if len(timeless.Findings()) > 0 {
		plans = append(plans, Untreated(p.table, p.threads))
	}
	return plans
}

// Varying lists the players whose known actions are not all the same.
func Varying(table *schema.Table) (players []int) {
	for i := range table.Players.Len() {
		if varies(table.Row(i)) {
			players = append(players, i)
		}
	}
	return players
}

func varies(row []float64) bool {
	first := slices.IndexFunc(row, known)
	return first >= 0 && slices.ContainsFunc(row[first:], func(v float64) bool { return v != row[first] && known(v) })
}

func known(v float64) bool { return !math.IsNaN(v) }

// samplePlayers takes fewer players from a table of very many games, which says as much.
func samplePlayers(table *schema.Table, most int) []int {
	const enoughCells, fewest = 1 << 18, 24
	most = min(most, max(fewest, enoughCells/table.Games.Len()))
	players := Varying(table)
	random := rand.New(rand.NewPCG(0, 5))
	if len(players) > most {
		for place := range most {
			other := place + random.IntN(len(players)-place)
			players[place], players[other] = players[other], players[place]
		}
		players = players[:most]
		slices.Sort(players)
	}
	return players
}
