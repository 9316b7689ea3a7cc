package main

import (
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Okabe and Ito's colours, which stay apart for colour-blind readers.
var colours = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255}, color.RGBA{120, 120, 120, 255},
}

var glyphs = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.CrossGlyph{}, draw.TriangleGlyph{}, draw.SquareGlyph{}}

func init() {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	plotter.DefaultFont = plot.DefaultFont
}

func newPanel(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Legend.TextStyle.Font.Size, p.Legend.Padding = 10, 3
	return p
}

type series struct {
	name   string
	values []float64
}

// chart draws each series over xs, on a y axis from low to 1.
func chart(p *plot.Plot, xs []float64, low float64, legend bool, all ...series) *plot.Plot {
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 200}
	p.Add(grid)
	for which, s := range all {
		points := make(plotter.XYs, len(xs))
		for i, x := range xs {
			points[i] = plotter.XY{X: x, Y: s.values[i]}
		}
		line, marks, err := plotter.NewLinePoints(points)
		check(err)
		line.Color, line.Width, marks.Color, marks.Shape, marks.Radius = colours[which], 1.2, colours[which], glyphs[which], 3
		p.Add(line, marks)
		if legend {
			p.Legend.Add(s.name, line, marks)
		}
	}
	var ticks, levels plot.ConstantTicks
	for _, x := range xs {
		ticks = append(ticks, plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'g', -1, 64)})
	}
	for tenth := range 11 {
		levels = append(levels, plot.Tick{Value: float64(tenth) / 10, Label: fmt.Sprint(float64(tenth) / 10)})
	}
	p.X.Tick.Marker, p.Y.Tick.Marker, p.Y.Min, p.Y.Max = ticks, levels, min(p.Y.Min, low), 1
	return p
}

// cells is a matrix by rows, as a heat map reads it.
type cells struct {
	columns int
	values  []float64
}

func (c cells) Dims() (columns, rows int) { return c.columns, len(c.values) / c.columns }
func (c cells) Z(column, row int) float64 { return c.values[row*c.columns+column] }
func (c cells) X(column int) float64      { return float64(column) }
func (c cells) Y(row int) float64         { return float64(row) }

// blues runs from white to a blue that black text can be read on.
type blues struct{}

func (blues) Colors() (shades []color.Color) {
	for step := range uint8(64) {
		shades = append(shades, color.RGBA{255 - 3*step, 255 - 3*step/2, 255 - step/2, 255})
	}
	return shades
}

func heatMap(p *plot.Plot, values, bounds []float64, columns, rows []string, numbered bool) *plot.Plot {
	heat := plotter.NewHeatMap(cells{len(columns), values}, blues{})
	heat.Min, heat.Max, heat.Underflow = bounds[0], bounds[1], color.White
	p.Add(heat)
	if numbered {
		var numbers plotter.XYLabels
		for cell, value := range values {
			numbers.XYs = append(numbers.XYs, plotter.XY{X: float64(cell % len(columns)), Y: float64(cell / len(columns))})
			numbers.Labels = append(numbers.Labels, fmt.Sprintf("%.2f", value))
		}
		labels := must(plotter.NewLabels(numbers))
		for i := range labels.TextStyle {
			style := &labels.TextStyle[i]
			style.XAlign, style.YAlign, style.Font.Size = draw.XCenter, draw.YCenter, 9
		}
		p.Add(labels)
	}
	p.NominalX(columns...)
	p.NominalY(rows...)
	return p
}

// draw writes rows of panels, each so many inches high, as one picture.
func (s *study) draw(name string, height vg.Length, rows ...[]*plot.Plot) {
	picture := vgimg.New(11*vg.Inch, height*vg.Inch*vg.Length(len(rows)))
	tiles := draw.Tiles{Rows: len(rows), Cols: len(rows[0]), PadX: 18, PadY: 14, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 12}
	for r, canvases := range plot.Align(rows, tiles, draw.New(picture)) {
		for c, canvas := range canvases {
			rows[r][c].Draw(canvas)
		}
	}
	dir := filepath.Join(s.docs, "accuracy")
	check(os.MkdirAll(dir, 0o777))
	out := must(os.Create(filepath.Join(dir, name+".png")))
	must(vgimg.PngCanvas{Canvas: picture}.WriteTo(out))
	check(out.Close())
}
