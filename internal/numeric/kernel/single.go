package kernel

// Where a loop waits on memory and seven digits are plenty, rows of float32 halve its time.

// Float is either type of row.
type Float interface{ float32 | float64 }

// Dot32 is [Dot] in float32.
func Dot32(x, y []float32) float64 {
	if len(x) != len(y) {
		panic(unequalLengths)
	}
	if active == portable || len(x) == 0 {
		return dot32Go(x, y)
	}
	return float64(dot32(x, y))
}

func dot32Go(x, y []float32) (sum float64) {
	for c, v := range x {
		sum += float64(v) * float64(y[c])
	}
	return sum
}

// AddScaled32 is [AddScaled] in float32.
func AddScaled32(dst []float32, scale float64, x []float32) {
	if len(dst) != len(x) {
		panic(unequalLengths)
	}
	if active == portable || len(x) == 0 {
		addScaled32Go(dst, float32(scale), x)
		return
	}
	addScaled32(dst, float32(scale), x)
}

func addScaled32Go(dst []float32, scale float32, x []float32) {
	for c, v := range x {
		dst[c] += scale * v
	}
}

// Convert sets dst to scale x, which has the same length.
func Convert[To, From Float](dst []To, scale float64, x []From) {
	if len(dst) != len(x) {
		panic(unequalLengths)
	}
	for c := convertMost(dst, scale, x); c < len(x); c++ {
		dst[c] = To(scale * float64(x[c]))
	}
}

// AsFloat64 returns x itself if it has that type, and otherwise a copy at the start of buffer.
func AsFloat64[T Float](buffer []float64, x []T) []float64 {
	if same, ok := any(x).([]float64); ok {
		return same
	}
	Convert(buffer[:len(x)], 1, x)
	return buffer[:len(x)]
}
