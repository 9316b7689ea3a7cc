package locale

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/graphlearn/graphlearn/internal/testkit/mutate"
)

func TestParseNumber(t *testing.T) {
	for text, want := range map[string]Number{
		"42": {42, 0, 0}, "-0.125": {-0.125, showsPoint, 0}, "+.5": {0.5, showsPoint, 0}, "7.": {7, showsPoint, 0},
		"1.234": {1.234, unsurePoint, 0}, "1,234": {1.234, unsureComma, 0}, "0,234": {0.234, showsComma, 0}, "1234,567": {1234.567, showsComma, 0},
		"1,234.5": {1234.5, showsPoint, 0}, "1.234,5": {1234.5, showsComma, 0}, "1,234,567": {1234567, showsPoint, 0}, "1.234.567": {1234567, showsComma, 0},
		"12,34,567": {1234567, showsPoint, 0}, "1'234.5": {1234.5, showsPoint, 0}, "1\u202f234,5": {1234.5, showsComma, 0}, "1 234": {1234, 0, 0},
		"1e-12": {1e-12, 0, 0}, "1.234E+3": {1234, showsPoint, 0}, "1,234e3": {1234, showsComma, 0},
		"12.3%": {0.123, showsPoint | Percent, 0}, "-7 %": {-0.07, Percent, 0}, "(12)": {-12, 0, 0}, "−3": {-3, 0, 0}, "3-": {-3, 0, 0},
		"-$1,200.50": {-1200.5, showsPoint, '$'}, "3,5 €": {3.5, showsComma, '€'}, "－１２": {-12, 0, 0}, " TRUE ": {1, 0, 0}, "f": {0, 0, 0},
	} {
		if got, err := ParseNumber([]byte(text)); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", " ", "NA", "n/a", ".", "..", "NULL", `\N`, "#N/A", "(NA)", "[null]", "<NA>"} {
		if got, err := ParseNumber([]byte(text)); err != nil || !math.IsNaN(got.Value) {
			t.Errorf("%q: got %v, %v; want a gap", text, got, err)
		}
	}
	for want, texts := range map[error][]string{
		ErrNotFinite: {"NaN", "inf", "-Infinity"},
		errTooLarge:  {"1e400", "1" + strings.Repeat("0", 400)},
		ErrNotNumber: {"-", "abc", "0x10", "1_000", "1,2,3", "12.09.1848", "1 2", "--1", "1e", "e5", "5%%", "$5%", "<5", "2024-01-02", "1,23.4", "(-1)", "%"},
	} {
		for _, text := range texts {
			if got, err := ParseNumber([]byte(text)); !errors.Is(err, want) {
				t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
			}
		}
	}
}

func TestNumbersKeepEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		text := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(25)-12), "fg"[random.IntN(2)], random.IntN(19)-1, 64)
		want, _ := strconv.ParseFloat(text, 64)
		for _, spelled := range []string{text, strings.Replace(text, ".", ",", 1)} {
			if got, err := ParseNumber([]byte(spelled)); err != nil || got.Value != want {
				t.Fatalf("%q: got %v, %v; want %v", spelled, got.Value, err, want)
			}
		}
	}
}

func FuzzParseNumber(f *testing.F) {
	for _, seed := range mutate.Seeds(5000, "1.5", "-1,234.5e3", "(12 %)", "€ 1.234", "NA", "0.1234567890123456789", "1'000") {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := ParseNumber([]byte(text))
		if err == nil && (math.IsInf(got.Value, 0) || math.IsNaN(got.Value) && strings.ContainsAny(text, "0123456789")) {
			t.Fatalf("%q gave %v", text, got.Value)
		}
		if want, plain := PlainFloat(text); plain && err == nil && got.Value != want {
			t.Fatalf("%q gave %v, and strconv %v", text, got.Value, want)
		}
	})
}

// A number just off the midpoint of two floats shows a second rounding.
func TestLongDecimalsAreRoundedOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	texts := []string{"9007199254740993", "9007199254740993.0", "4503599627370497.5", "9999999999999999999", "99999999999999999999", "0.000000001234567890123456789", "-0.0", "1.5e-3"}
	for range 20_000 {
		x := random.Float64() * math.Pow10(random.IntN(24)-8)
		midpoint := new(big.Float).SetPrec(60).SetFloat64(x)
		midpoint.Add(midpoint, big.NewFloat((math.Nextafter(x, math.Inf(1))-x)/2))
		texts = append(texts, midpoint.Text('f', max(0, 16+random.IntN(4)-int(math.Ceil(math.Log10(x))))))
	}
	for _, text := range texts {
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := parsePlain([]byte(text)); !ok || got.Value != want {
			t.Fatalf("%s: got %v, want %v", text, got.Value, want)
		}
	}
}
