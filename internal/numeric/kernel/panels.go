package kernel

import (
	"math"
	"slices"
)

// Precision is the type that vectors are rounded to for [Screen].
type Precision int

// Each precision takes twice as long as the one before, and bounds a product more tightly.
const (
	Int8 Precision = iota
	Int16
	Float32
)

func (p Precision) String() string { return [...]string{"int8", "int16", "float32"}[p] }

// perWord is how many entries share a word of 32 bits.
func (p Precision) perWord() int { return 4 >> p }

// Words is how many steps [Screen] takes for vectors of this length.
func (p Precision) Words(length int) int { return Padded(length) / p.perWord() }

// Padded is the length to which a vector is filled with zeros for [Panels.Put].
func Padded(length int) int { return max(4, (length+3)&^3) }

// Precisions lists, narrowest first, those worth using on this processor for vectors of this length.
func Precisions(length int) []Precision {
	// Past these lengths a sum of 8-bit products could overflow, and a float32 sum has no useful bound.
	const longestInt8, longestFloat32 = 1 << 15, 1 << 22
	if length > longestFloat32 {
		return []Precision{Int16}
	}
	var useful []Precision
	if screens[active][Int8] != nil && length <= longestInt8 {
		useful = append(useful, Int8)
	}
	if screens[active][Int16] != nil {
		useful = append(useful, Int16)
	}
	return append(useful, Float32)
}

// Side says whether vectors are the rows or the columns of tiles. Its value is how many share a panel.
type Side int

// The two sides of a product.
const (
	Left  Side = TileRows
	Right Side = TileColumns
)

// Panels holds vectors of norm at most 1, rounded and interleaved for [Screen]. A
// panel has, for each step of the dot product in turn, one word of each of its vectors.
type Panels struct {
	precision    Precision
	kernel       screenKernel
	width, depth int
	headers      []header
	words        []uint32
}

// header describes the vectors of a panel. The assembly knows its layout.
type header struct {
	// The sum for a pair starts from the offsets of its two vectors. An offset is the
	// margin, less on the right side what leftShift will add.
	offsets [TileColumns]int32
	// A vector is its scale times its rounded entries, up to their rounding.
	scales [TileColumns]float32
	// levels are the floors on the left side, and the biases on the right.
	levels [TileColumns]float32
	// Rounding moves the sum for a pair by at most the margins of its two vectors together.
	margins [TileColumns]float32
}

// Reset makes room for count vectors. None is part of a hit until it has its floor or its bias.
func (p *Panels) Reset(side Side, precision Precision, count, length int) {
	p.precision, p.kernel, p.width, p.depth = precision, screens[active][precision], int(side), precision.Words(length)
	panels := (count + p.width - 1) / p.width
	p.headers = slices.Grow(p.headers[:0], panels)[:panels]
	p.words = slices.Grow(p.words[:0], panels*p.width*p.depth)[:panels*p.width*p.depth]
	unused, never := header{}, float32(math.Inf(1))
	if side == Right {
		never = -never
	}
	for lane := range unused.levels {
		unused.levels[lane] = never
	}
	for panel := range p.headers {
		p.headers[panel] = unused
	}
}

// slack is the share of a number that covers the few float32 operations which follow a
// sum, and the rounding of the float64 score that the sum stands for. Each is under 2⁻²⁴.
const slack = 0x1p-21

// above is a float32 that exceeds x by the slack, or zero for zero.
func above(x float64) float32 {
	if x == 0 || math.IsInf(x, 0) {
		return float32(x)
	}
	return float32(x + slack*math.Abs(x) + 0x1p-120)
}

// SetFloor sets the bound that a pair with left vector i must pass to be a hit.
func (p *Panels) SetFloor(i int, floor float64) {
	p.headers[i/TileRows].levels[i%TileRows] = -above(-floor)
}

// SetBias sets what is added to each product with right vector j. It is at most 1 in size.
func (p *Panels) SetBias(j int, bias float64) {
	p.headers[j/TileColumns].levels[j%TileColumns] = above(bias)
}

// Put rounds x, whose length is [Padded], and stores it as vector i. Calls for different i may run at once.
func (p *Panels) Put(i int, x []float64) {
	h, lane := &p.headers[i/p.width], i%p.width
	words := p.words[(i-lane)*p.depth+lane:]
	length, norm := float64(len(x)), math.Sqrt(Dot(x, x))

	// Each vector has its own scale, which brings its norm to at most longest. The
	// wider types fix the norm, which keeps every sum within an int32 whatever the tails.
	var scale, longest float64
	switch p.precision {
	case Int8:
		scale, longest = largest(x)/math.MaxInt8, math.MaxInt8*math.Sqrt(length)
	case Int16:
		scale, longest = norm/math.MaxInt16, math.MaxInt16
	case Float32:
		scale, longest = norm/(1<<14), 1<<14
	}
	inverse := 0.0
	if h.scales[lane] = 0; norm != 0 || largest(x) != 0 { // the norm of a tiny vector underflows
		h.scales[lane] = float32(max(scale, 0x1p-55)) // the product of two scales must not underflow
		inverse = 1 / float64(h.scales[lane])
	}

	var margin, shifted float64
	if p.precision == Float32 {
		for c, v := range x {
			words[c*p.width] = math.Float32bits(float32(inverse * v))
		}
		// A sum of d products, with both factors rounded, errs by at most u/(1-u) times the sum of
		// their sizes, where u = (d+2) 2⁻²⁴. Cauchy-Schwarz bounds that, and the sum includes the margins.
		u := (length + 4) * 0x1p-24
		margin = (u/(1-2*u)/2 + slack) * longest * longest
	} else {
		var flip uint32
		if p.precision == Int8 && Side(p.width) == Left {
			flip = leftShift * 0x01010101
		}
		squares, sum := round(p.precision, words, p.width, x, inverse, flip)
		if p.precision == Int8 && Side(p.width) == Right {
			shifted = leftShift * sum
		}
		margin = integerMargin(length, inverse*norm, math.Sqrt(squares), longest)
	}
	margin = math.Ceil(margin*(1+2*slack)) + 1
	h.offsets[lane], h.margins[lane] = int32(margin-shifted), float32(margin)
}

// integerMargin is one vector's share of the bound on a product's error, given the
// norms of the vector and of what rounding added to it.
//
// Let e be the second norm and n the sum of the two. By Cauchy-Schwarz the product of
// rounded a and b errs by at most e(a) n(b) + n(a) e(b). To split that in two shares,
// write each e as at most the usual one plus an excess, and in the excess's term
// replace the other vector's n by the most that it can be.
func integerMargin(length, norm, rounding, longest float64) float64 {
	usual := math.Sqrt(length / 12) // of errors spread evenly between -1/2 and 1/2
	longest += math.Sqrt(length)    // twice the most that rounding can add
	return (usual+slack*longest)*(norm+rounding) + max(0, rounding-usual)*longest
}

// largestGo is the twin of largest, which returns the greatest size of an entry.
func largestGo(x []float64) (most float64) {
	for _, v := range x {
		if size := math.Abs(v); size > most {
			most = size
		}
	}
	return most
}

// roundGo is the twin of round, which rounds scale x to integers and stores their
// words, with the bits of flip inverted, stride apart. It returns the sum of the
// squared errors, and the sum of the integers.
func roundGo(precision Precision, lane []uint32, stride int, x []float64, scale float64, flip uint32) (squares, sum float64) {
	perWord := precision.perWord()
	bits := 32 / perWord
	for w := range len(x) / perWord {
		var word uint32
		for e, v := range x[w*perWord:][:perWord] {
			whole := math.RoundToEven(scale * v)
			squares, sum = squares+(scale*v-whole)*(scale*v-whole), sum+whole
			word |= uint32(int32(whole)) & (1<<bits - 1) << (e * bits)
		}
		lane[w*stride] = word ^ flip
	}
	return squares, sum
}
