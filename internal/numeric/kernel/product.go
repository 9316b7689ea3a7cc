package kernel

import "github.com/graphlearn/graphlearn/internal/numeric/parallel"

const (
	productColumns = 16
	// A block of left panels of this depth fills a fifth of a 1 MB cache. Less depth
	// would spend too much on adding each tile to the result.
	productDepth = 512
	productBlock = 4 * TileRows
)

type productTile [TileRows][productColumns]float64

// Dense is a view of a matrix stored by rows, Stride apart.
type Dense struct {
	Rows, Columns, Stride int
	Data                  []float64
}

// AddProduct adds scale a bᵀ to c, which must not overlap them. With lower set it
// may skip the part of c above the diagonal, which is then left undefined.
func AddProduct(c Dense, scale float64, a, b Dense, lower bool, threads parallel.Threads) {
	panels := (b.Rows + productColumns - 1) / productColumns
	blocks := (a.Rows + productBlock - 1) / productBlock
	right := make([]float64, panels*productColumns*min(productDepth, a.Columns))
	lefts := make([][]float64, threads.Count())
	for from := 0; from < a.Columns; from += productDepth {
		depth := min(productDepth, a.Columns-from)
		threads.For(panels, 4, func(_, lo, hi int) {
			for p := lo; p < hi; p++ {
				pack(right[p*productColumns*depth:][:productColumns*depth], productColumns, b, p*productColumns, from)
			}
		})
		threads.For(blocks, 1, func(worker, index, _ int) {
			if lefts[worker] == nil {
				lefts[worker] = make([]float64, productBlock*depth)
			}
			top := (blocks - 1 - index) * productBlock // the longest rows of a triangle first
			left, bottom := lefts[worker], min(top+productBlock, a.Rows)
			for i := top; i < bottom; i += TileRows {
				pack(left[(i-top)*depth:][:TileRows*depth], TileRows, a, i, from)
			}
			var tile productTile
			for j := 0; j < b.Rows; j += productColumns {
				for i := top; i < bottom; i += TileRows {
					if !lower || j < i+TileRows {
						product(&tile, left[(i-top)*depth:][:TileRows*depth], right[j*depth:])
						tile.addTo(c, scale, i, j)
					}
				}
			}
		})
	}
}

func (tile *productTile) addTo(c Dense, scale float64, i, j int) {
	for r := range min(TileRows, c.Rows-i) {
		out := c.Data[(i+r)*c.Stride+j:][:min(productColumns, c.Columns-j)]
		for column, v := range tile[r][:len(out)] {
			out[column] += scale * v
		}
	}
}

// pack interleaves height rows of m, from the given row and column on, to fill
// panel. Past the last row it repeats that row: those results are never read.
func pack(panel []float64, height int, m Dense, row, column int) {
	depth := len(panel) / height
	source := func(r int) []float64 { return m.Data[min(row+r, m.Rows-1)*m.Stride+column:] }
	for r := 0; r < height; r += 4 {
		x0, x1, x2, x3 := source(r)[:depth], source(r + 1)[:depth], source(r + 2)[:depth], source(r + 3)[:depth]
		for d := range depth {
			out := (*[4]float64)(panel[d*height+r:])
			out[0], out[1], out[2], out[3] = x0[d], x1[d], x2[d], x3[d]
		}
	}
}
