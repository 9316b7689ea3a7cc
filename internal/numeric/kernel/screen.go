package kernel

import "math"

// The shape of a [Tile].
const (
	TileRows    = 12
	TileColumns = 32
)

// Tile receives a block of upper bounds, each on a dot product plus its column's bias. Bit c of
// Hits[r] is set where Bounds[r][c] is above row r's floor. The assembly knows this layout.
type Tile struct {
	Bounds [TileRows][TileColumns]float32
	Hits   [TileRows]uint32
}

// screenKernel is Screen in assembly. It prefetches from ahead bytes past right.
type screenKernel func(tile *float32, rows, columns *int32, left, right *uint32, depth, ahead int) uint32

// PanelsAbreast is how many left panels should meet a right panel before the next one's
// turn. Each of those calls of [Screen] fetches its share of the next into the cache.
const PanelsAbreast = 8

// Screen fills tile from panel l of left and panel r of right, which have one
// precision and one length. Bit i of the result is set if row i has a hit.
func Screen(tile *Tile, left *Panels, l int, right *Panels, r int) (hitRows uint32) {
	depth := left.depth
	rows, columns := &left.headers[l], &right.headers[r]
	x, y := left.words[l*TileRows*depth:][:TileRows*depth], right.words[r*TileColumns*depth:][:TileColumns*depth]
	if left.kernel == nil {
		return screenGo(tile, left.precision, rows, columns, x, y)
	}
	ahead := 4 * len(y) / PanelsAbreast * (PanelsAbreast + l%PanelsAbreast)
	return left.kernel(&tile.Bounds[0][0], &rows.offsets[0], &columns.offsets[0], &x[0], &y[0], depth, ahead)
}

// Excess is the most by which a tile's bound for left vector i and right vector j is too high.
func Excess(left *Panels, i int, right *Panels, j int) float64 {
	rows, r := &left.headers[uint(i)/TileRows], uint(i)%TileRows
	columns, c := &right.headers[uint(j)/TileColumns], uint(j)%TileColumns
	margin := float64(rows.margins[r]+columns.margins[c]) * float64(rows.scales[r]*columns.scales[c])
	return (2+2*slack)*margin + 2*slack*math.Abs(float64(columns.levels[c])) + 0x1p-118
}

// screenGo is the twin of every screenKernel.
func screenGo(tile *Tile, precision Precision, rows, columns *header, left, right []uint32) (hitRows uint32) {
	if precision == Float32 {
		sumFloats(tile, rows, columns, left, right)
	} else {
		sumIntegers(tile, precision, rows, columns, left, right)
	}
	for r := range tile.Bounds {
		tile.Hits[r] = 0
		for c, sum := range &tile.Bounds[r] {
			bound := sum*columns.scales[c]*rows.scales[r] + columns.levels[c]
			if tile.Bounds[r][c] = bound; bound > rows.levels[r] {
				tile.Hits[r] |= 1 << c
				hitRows |= 1 << r
			}
		}
	}
	return hitRows
}

// sumFloats takes 2 x 4 cells at a time, which fit any register file.
func sumFloats(tile *Tile, rows, columns *header, left, right []uint32) {
	depth := len(left) / TileRows
	for r := 0; r < TileRows; r += 2 {
		for c := 0; c < TileColumns; c += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float32
			for d := range depth {
				x, y := (*[2]uint32)(left[d*TileRows+r:]), (*[4]uint32)(right[d*TileColumns+c:])
				x0, x1 := math.Float32frombits(x[0]), math.Float32frombits(x[1])
				y0, y1, y2, y3 := math.Float32frombits(y[0]), math.Float32frombits(y[1]), math.Float32frombits(y[2]), math.Float32frombits(y[3])
				s0, s1, s2, s3 = s0+x0*y0, s1+x0*y1, s2+x0*y2, s3+x0*y3
				t0, t1, t2, t3 = t0+x1*y0, t1+x1*y1, t2+x1*y2, t3+x1*y3
			}
			*(*[4]float32)(tile.Bounds[r][c:]) = [4]float32{s0, s1, s2, s3}
			*(*[4]float32)(tile.Bounds[r+1][c:]) = [4]float32{t0, t1, t2, t3}
		}
	}
	for r := range tile.Bounds {
		for c, offset := range &columns.offsets {
			tile.Bounds[r][c] += float32(rows.offsets[r] + offset)
		}
	}
}

func sumIntegers(tile *Tile, precision Precision, rows, columns *header, left, right []uint32) {
	for r := range tile.Bounds {
		for c, offset := range &columns.offsets {
			sum := rows.offsets[r] + offset
			for d := range len(left) / TileRows {
				x, y := left[d*TileRows+r], right[d*TileColumns+c]
				if precision == Int16 {
					sum += int32(int16(x))*int32(int16(y)) + int32(int16(x>>16))*int32(int16(y>>16))
					continue
				}
				for bit := 0; bit < 32; bit += 8 {
					sum += (int32(int8(x>>bit^leftShift)) + leftShift) * int32(int8(y>>bit))
				}
			}
			tile.Bounds[r][c] = float32(sum)
		}
	}
}
