package locale

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// parsePlain is the fast path: an optional minus, digits, at most one point, and an optional exponent.
func parsePlain(text []byte) (n Number, ok bool) {
	digits := text
	if len(digits) > 0 && digits[0] == '-' {
		digits = digits[1:]
	}
	mantissa, whole := takeDigits(0, digits)
	end, places := whole, 0
	if end < len(digits) && digits[end] == '.' {
		if mantissa, places = takeDigits(mantissa, digits[end+1:]); places == 0 {
			return n, false
		}
		end, n.Spelling = end+1+places, showsPoint
		if places == 3 && 1 <= whole && whole <= 3 && digits[0] != '0' {
			n.Spelling = unsurePoint
		}
	}
	significant := whole + places
	for i := 0; significant > maxDigits && i < end && (digits[i] == '0' || digits[i] == '.'); i++ {
		if digits[i] == '0' {
			significant--
		}
	}
	switch {
	case end == 0, end < len(digits) && (digits[end]|0x20 != 'e' || n.Spelling == unsurePoint || bytes.IndexByte(digits, '_') >= 0):
		return n, false
	case end < len(digits) || significant > maxDigits || places >= len(powersOfFive):
		var err error
		n.Value, err = strconv.ParseFloat(string(text), 64)
		return n, err == nil
	}
	if n.Value = quotient(mantissa, places); len(digits) < len(text) {
		n.Value = -n.Value
	}
	return n, true
}

// maxDigits always fit in 64 bits.
const maxDigits = 19

// takeDigits appends the digits at the start of text to a number, and counts them. It takes eight
// at a step, as in Lemire, "Number parsing at a gigabyte per second" (2021).
func takeDigits(number uint64, text []byte) (uint64, int) {
	at := 0
	for ; at+8 <= len(text); at += 8 {
		word := binary.LittleEndian.Uint64(text[at:])
		digits := word - 0x3030303030303030
		if (word+0x4646464646464646|digits)&0x8080808080808080 != 0 {
			break
		}
		pairs := digits*10 + digits>>8
		const mask = 0x000000ff000000ff
		number = number*1e8 + (pairs&mask*(100+1e6<<32)+pairs>>16&mask*(1+1e4<<32))>>32
	}
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		number = number*10 + uint64(text[at]-'0')
	}
	return number, at
}

// powersOfFive are those that fit in 64 bits.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// quotient is mantissa / 10^places, correctly rounded. It divides by 5^places to 63 or 64 bits, and sets the
// lowest if anything remains, so that the one rounding to 53 bits goes the right way. The powers of two are exact.
func quotient(mantissa uint64, places int) float64 {
	if mantissa == 0 || places == 0 {
		return float64(mantissa)
	}
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(powersOfFive[places])
	mantissa <<= up
	q, remainder := bits.Div64(mantissa>>1, mantissa<<63, powersOfFive[places]<<down)
	// Halving makes it a signed integer, whose conversion needs no branch.
	halved := int64(q>>1 | q&1 | min(remainder, 1))
	const exponentBias, fractionBits = 1023, 52
	return float64(halved) * math.Float64frombits(uint64(exponentBias+down-up-62-places)<<fractionBits)
}
