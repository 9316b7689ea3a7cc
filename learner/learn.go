// Package learner finds the network and the marginal benefits of a quadratic
// game from the players' actions. It knows no database or file.
//
// N players play K games, and A (N x K) holds their actions. At equilibrium
// (I - beta G) A = B, where B holds the marginal benefits and G is the network:
// symmetric, with a zero diagonal and entries whose sizes sum to N.
// [Independent] minimises, over G and B,
//
//	‖(I - beta G) A - B‖² + theta1 ‖G‖² + theta2 ‖B‖²
//
// and [Homophilous] the same with theta2 tr(BᵀLB) as the last term, where L is
// the Laplacian of G. Both are from Leng, Dong, Wu and Pentland, "Learning
// Quadratic Games on Networks", ICML 2020. [Likelihood] adds the log-determinant
// that they lack, [Glasso] and [Correlation] are the paper's baselines, and
// [Auto], the default, treats the table, and keeps the edges that are probably real.
//
// A named learner finds a network even in noise. Every result is therefore compared with
// chance: see [schema.Fit]'s Signal and BeyondChance, and [Settings]' FDR and Bootstrap.
package learner

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/graphlearn/graphlearn/internal/numeric/sparse"
	"github.com/graphlearn/graphlearn/schema"
)

// Learn finds the network that best explains the table, which it does not change.
// It fills the table's gaps (NaN) from the network being learned.
// A solve that runs out of iterations is no error: see Result.Fit.Converged.
func Learn(ctx context.Context, table *schema.Table, settings Settings) (*Result, error) {
	r, err := newRun(table, settings)
	if err != nil {
		return nil, err
	}
	switch {
	case table.Events != nil:
		err = r.learnFromLog(ctx)
	case r.settings.Learner == Auto && !r.leavesToPaper():
		err = r.learnByDefault(ctx, &denseTable{run: r})
	default:
		err = r.learnByName(ctx)
	}
	if err != nil {
		return nil, err
	}
	r.Fit.Choice, r.Network.Properties = strings.Join(r.choices, "; "), table.Properties
	if r.Fit.SpectralRadius >= 1 {
		r.warn("the spectral radius of beta G is %.3g, so the game has no stable equilibrium; a --beta nearer 0 lowers it", r.Fit.SpectralRadius)
	}
	return &r.Result, nil
}

// run is what the steps of one Learn share. They fill in its Result.
type run struct {
	Result
	settings Settings
	// given is the caller's table.
	given *schema.Table
	// table has its gaps filled without the network, so it is fair evidence for or against one.
	table *schema.Table
	// null compares with chance.
	null    *permutationNull
	choices []string
}

func newRun(table *schema.Table, settings Settings) (*run, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	settings = settings.withDefaults()
	if table.Events != nil {
		return &run{settings: settings, given: table}, settings.checkLog(table)
	}
	if err := cmp.Or(checkTable(table), settings.checkTies(table), settings.checkMemory(table)); err != nil {
		return nil, err
	}
	return &run{settings: settings, given: table, table: fillRoughly(table)}, nil
}

func (r *run) chose(format string, args ...any) {
	r.choices = append(r.choices, fmt.Sprintf(format, args...))
}

func (r *run) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// describePlayers gives the network the benefits of a table without gaps, and the measures that follow from them.
func (r *run) describePlayers(ctx context.Context, filled *schema.Table) (err error) {
	g := sparse.FromEdges(filled.Players.Len(), r.Network.Edges, r.settings.threads())
	if r.Network.Benefits, err = benefits(ctx, g, filled, r.Fit); err != nil {
		return err
	}
	r.Actions, r.Network.PlayerMeasures = filled.Actions, basicMeasures(g, r.Network)
	r.Fit.SpectralRadius = spectralRadius(g, r.Fit.Beta)
	return nil
}
