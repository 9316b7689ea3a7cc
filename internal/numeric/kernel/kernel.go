// Package kernel holds the solver's innermost loops, each in assembly for
// amd64 and in plain Go for every other processor or under the tag purego.
//
// The kernels trust the row numbers they are given.
package kernel

import "gonum.org/v1/gonum/floats"

//go:generate go run -C generate . -out ../kernel_amd64.s -stubs ../kernel_amd64.go -pkg kernel

// unit is a set of vector instructions. Each includes those before it.
type unit int

const (
	portable unit = iota
	avx2
	avx512
)

var active = detect()

// Name says which kernels this processor runs.
func Name() string { return [...]string{"Go", "AVX2", "AVX-512"}[active] }

// The shape of a [Tile].
const (
	TileRows    = 12
	TileColumns = 32
)

// Tile receives a block of scores. Bit c of Hits[r] is set where Values[r][c] is above row r's floor.
type Tile struct {
	Values [TileRows][TileColumns]float32
	Hits   [TileRows]uint32
}

// screenGo is the twin of Screen. It takes 2 x 4 cells at a time, which fit any register file.
func screenGo(tile *Tile, left, right []float32, floors *[TileRows]float32) bool {
	depth := len(left) / TileRows
	for r := 0; r < TileRows; r += 2 {
		for c := 0; c < TileColumns; c += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float32
			for d := range depth {
				x, y := (*[2]float32)(left[d*TileRows+r:]), (*[4]float32)(right[d*TileColumns+c:])
				s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[0]*y[1], s2+x[0]*y[2], s3+x[0]*y[3]
				t0, t1, t2, t3 = t0+x[1]*y[0], t1+x[1]*y[1], t2+x[1]*y[2], t3+x[1]*y[3]
			}
			*(*[4]float32)(tile.Values[r][c:]) = [4]float32{s0, s1, s2, s3}
			*(*[4]float32)(tile.Values[r+1][c:]) = [4]float32{t0, t1, t2, t3}
		}
	}
	tile.Hits = [TileRows]uint32{}
	for r := range tile.Values {
		for c, value := range &tile.Values[r] {
			if value > floors[r] {
				tile.Hits[r] |= 1 << c
			}
		}
	}
	return tile.Hits != [TileRows]uint32{}
}

// productGo is the twin of product.
func productGo(tile *productTile, left, right []float64) {
	depth := len(left) / TileRows
	for r := range tile {
		for c := 0; c < productColumns; c += 4 {
			var s0, s1, s2, s3 float64
			for d := range depth {
				x, y := left[d*TileRows+r], (*[4]float64)(right[d*productColumns+c:])
				s0, s1, s2, s3 = s0+x*y[0], s1+x*y[1], s2+x*y[2], s3+x*y[3]
			}
			*(*[4]float64)(tile[r][c:]) = [4]float64{s0, s1, s2, s3}
		}
	}
}

// combineGo is the twin of Combine.
func combineGo(dst, base []float64, own, scale float64, x []float64, rows []int32, weights []float64) {
	k := len(dst)
	if k == 1 {
		sum := 0.0
		for e, row := range rows {
			sum += weights[e] * x[row]
		}
		dst[0] = own*base[0] + scale*sum
		return
	}
	if len(rows) == 0 {
		floats.ScaleTo(dst, own, base[:k])
		return
	}
	clear(dst)
	for e, row := range rows {
		w := weights[e]
		for c, v := range x[int(row)*k:][:k] {
			dst[c] += w * v
		}
	}
	for c, v := range base[:k] {
		dst[c] = own*v + scale*dst[c]
	}
}

// addDotsGo is the twin of AddDots.
func addDotsGo(dst []float64, scale float64, x, y []float64, rows []int32) {
	for e, row := range rows {
		sum := 0.0
		for c, v := range y[int(row)*len(x):][:len(x)] {
			sum += x[c] * v
		}
		dst[e] += scale * sum
	}
}
