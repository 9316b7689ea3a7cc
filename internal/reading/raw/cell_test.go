package raw

import "testing"

func TestWidenGivesThePrintedNumber(t *testing.T) {
	for _, want := range []float64{0.1, -42.37, 3, 1e10, 1.2345678e-20} {
		if got := Widen(float32(want)); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
