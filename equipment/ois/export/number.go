package export

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

func isNull(cell string) bool {
	if cell == "" || cell[0] >= '0' && cell[0] <= '9' {
		return cell == ""
	}
	switch strings.ToLower(strings.Trim(cell, "()[]<>")) {
	case "null", `\n`, "n/a", "#n/a", "na", "nan", "none", "-":
		return true
	}
	return false
}

func digits(s string) (int64, bool) {
	n, err := strconv.ParseUint(s, 10, 63)
	return int64(n), err == nil
}

// withoutZeros reads a whole number that may be written as 15.0 or 15,00.
func withoutZeros(s string) (int64, bool) {
	if i := strings.LastIndexAny(s, ".,"); i >= 0 && strings.Trim(s[i+1:], "0") == "" {
		s = s[:i]
	}
	return digits(s)
}

var groupedForm = regexp.MustCompile(`^([1-9]\d{0,2}(?:[.,'’ \x{a0}\x{202f}]\d{3})+)(?:[.,]00?)?$`)

// grouped reads a whole number with marks between its thousands.
func grouped(s string) (int64, bool) {
	m := groupedForm.FindStringSubmatch(s)
	if m == nil {
		return 0, false
	}
	return digits(strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, m[1]))
}

// disconnect is the one OIS event with thousands, so 10.000 is this and 15.000 is 15.
const disconnect = 10000

// smallNumber reads an event, area or conveyor. An empty cell is 0.
func smallNumber(cell string, limit int64) (int64, error) {
	if cell == "" {
		return 0, nil
	}
	n, ok := digits(cell)
	if !ok {
		n, ok = withoutZeros(cell)
		if g, isGrouped := grouped(cell); isGrouped && (!ok || g == disconnect) {
			n, ok = g, true
		}
	}
	if !ok && strings.ContainsAny(cell, "eE") {
		f, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		n, ok = int64(f), err == nil && f >= 0 && f <= float64(limit) && f == math.Trunc(f)
	}
	if !ok || n > limit {
		return 0, fmt.Errorf("not a whole number from 0 to %d", limit)
	}
	return n, nil
}

// sequenceNumber returns -1 for what is no exact whole number, such as a spreadsheet's 1.23E+11.
func sequenceNumber(cell string) int64 {
	if cell == "" {
		return -1
	}
	for _, read := range []func(string) (int64, bool){digits, grouped, withoutZeros} {
		if n, ok := read(cell); ok {
			return n
		}
	}
	return -1
}

// stationKey gives all spellings of a station's number the same text.
func stationKey(cell string) string {
	if n := sequenceNumber(cell); n >= 0 {
		return strconv.FormatInt(n, 10)
	}
	return cell
}
