package export

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

var (
	errStamp  = errors.New("not a date and time such as 2024-02-14 08:30:00.250")
	errNoDate = errors.New("a time without a date; a spreadsheet saves a cell as it shows it, so give the column the format yyyy-mm-dd hh:mm:ss.000")
)

// date is a date as it was written, before the order of its parts is known.
type date struct {
	parts [3]int
	// orders has a bit for each DateOrder that the spelling admits.
	orders uint8
	// usual is the order to take if the choice changes no duration.
	usual  DateOrder
	zoned  bool
	offset int // seconds east of UTC, if zoned
}

// precision says how much of a time of day was written.
type precision uint8

const (
	toDay precision = iota
	toMinute
	toSecond
)

// stamp is a parsed dtTime.
type stamp struct {
	date
	clock time.Duration
	precision
}

// token is a run of digits or of letters, with the last mark before it.
type token struct {
	text   string
	number int // -1 for letters
	mark   rune
}

const maxTokens = 16

func tokenize(tokens []token, s string) ([]token, bool) {
	isDigit := func(r rune) bool { return r >= '0' && r <= '9' }
	var mark rune
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		end := size
		switch {
		case isDigit(r):
			n := int(r - '0')
			for ; end < len(s) && isDigit(rune(s[end])); end++ {
				if end < 9 { // nanoseconds; and it fits an int everywhere
					n = n*10 + int(s[end]-'0')
				}
			}
			tokens, mark = append(tokens, token{s[:end], n, mark}), 0
		case strings.ContainsRune("年月日년월일", r):
			mark = '-'
		case unicode.IsLetter(r):
			if end = strings.IndexFunc(s, func(r rune) bool { return !unicode.IsLetter(r) }); end < 0 {
				end = len(s)
			}
			tokens, mark = append(tokens, token{s[:end], -1, mark}), 0
		case !unicode.IsSpace(r):
			mark = r
		case mark == 0:
			mark = ' '
		}
		if s = s[end:]; len(tokens) >= maxTokens {
			return nil, false
		}
	}
	return tokens, true
}

// monthNames has the starts of the months' names in English and German.
var monthNames = [12]string{"jan jän", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"}

func monthOf(word string) int {
	for i, names := range monthNames {
		for name := range strings.SplitSeq(names, " ") {
			if strings.HasPrefix(word, name) {
				return i + 1
			}
		}
	}
	return 0
}

// fields is a stamp's numbers, with what its words said.
type fields struct {
	numbers []token
	month   int // the index of the number that stands for a month's name, or -1
	half    int // 1 before noon, 2 after, 0 on a clock of 24 hours
	utc     bool
}

func readWords(tokens []token) (fields, bool) {
	f := fields{numbers: tokens[:0], month: -1}
	for _, t := range tokens {
		if t.number >= 0 {
			f.numbers = append(f.numbers, t)
			continue
		}
		switch word := strings.ToLower(t.text); word {
		case "t", "m", "at", "uhr", "st", "nd", "rd", "th",
			"mon", "tue", "wed", "thu", "fri", "sat", "sun",
			"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday":
		case "z", "utc", "gmt":
			f.utc = true
		case "am", "a", "上午", "午前", "오전":
			f.half = 1
		case "pm", "p", "下午", "午後", "오후":
			f.half = 2
		default:
			month := monthOf(word)
			if month == 0 || f.month >= 0 || len(f.numbers) > 1 {
				return f, false
			}
			f.month = len(f.numbers)
			f.numbers = append(f.numbers, token{number: month})
		}
	}
	return f, true
}

func parseStamp(text string) (stamp, error) {
	var buffer [maxTokens]token
	tokens, ok := tokenize(buffer[:0], text)
	if !ok || len(tokens) == 0 {
		return stamp{}, errStamp
	}
	if len(tokens) <= 2 && len(tokens[0].text) == 5 {
		return parseSerial(text)
	}
	f, ok := readWords(tokens)
	if !ok || len(f.numbers) == 0 {
		return stamp{}, errStamp
	}
	if n := len(f.numbers[0].text); n == 8 || n == 14 {
		f.numbers = expand(f.numbers)
	}
	if len(f.numbers) > 1 && f.numbers[1].mark == ':' {
		return stamp{}, errNoDate
	}
	if len(f.numbers) < 3 {
		return stamp{}, errStamp
	}
	for _, n := range f.numbers[:3] {
		if len(n.text) > 2 && n.number < 100 { // the year 0001 is not 2001
			return stamp{}, errStamp
		}
	}
	s := stamp{date: f.date()}
	if !s.readClock(f.numbers[3:], f.half) {
		return stamp{}, errStamp
	}
	return s, nil
}

// expand divides the numbers of 20240214 083000 and 20240214083000.
func expand(numbers []token) []token {
	text, rest := numbers[0].text, numbers[1:]
	if len(text) == 8 && len(rest) > 0 && len(rest[0].text) == 6 {
		text, rest = text+rest[0].text, rest[1:]
	}
	var out []token
	for i, width := 0, 4; text != ""; i, width = i+1, 2 {
		n, _ := strconv.Atoi(text[:width])
		out, text = append(out, token{text[:width], n, rune(" -- ::"[i])}), text[width:]
	}
	return append(out, rest...)
}

// parseSerial reads a spreadsheet's count of days, to the millisecond.
func parseSerial(text string) (stamp, error) {
	days, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || days < 0 || days >= 1e5 {
		return stamp{}, errStamp
	}
	whole, fraction := math.Modf(days)
	year, month, day := time.Date(1899, 12, 30+int(whole), 0, 0, 0, 0, time.UTC).Date()
	s := stamp{
		date:  date{parts: [3]int{year, int(month), day}, orders: 1 << YearMonthDay},
		clock: time.Duration(math.Round(fraction*86400e3)) * time.Millisecond,
	}
	if fraction != 0 {
		s.precision = toSecond
	}
	return s, nil
}

func (f fields) date() date {
	n := f.numbers
	d := date{parts: [3]int{n[0].number, n[1].number, n[2].number}, zoned: f.utc, usual: DayMonthYear}
	switch {
	case len(n[0].text) == 4:
		d.orders = 1 << YearMonthDay
	case f.month == 0:
		d.orders = 1 << MonthDayYear
	case f.month == 1, n[1].mark == '.' && len(n[2].text) == 4:
		d.orders = 1 << DayMonthYear
	default:
		d.orders = 1<<DayMonthYear | 1<<MonthDayYear | 1<<YearMonthDay
		if f.half != 0 {
			d.usual = MonthDayYear
		}
	}
	return d
}

// readClock reads hours, minutes, seconds, a fraction and an offset, of which the later may be missing.
func (s *stamp) readClock(n []token, half int) bool {
	if len(n) == 0 {
		return true
	}
	next := func(marks string) (t token, ok bool) {
		if ok = len(n) > 0 && strings.ContainsRune(marks, n[0].mark); ok {
			t, n = n[0], n[1:]
		}
		return t, ok
	}
	hour := n[0].number
	n = n[1:]
	minute, ok := next(":.")
	if !ok || hour > 23 || half != 0 && hour > 12 || minute.number > 59 {
		return false
	}
	if half != 0 {
		hour = hour%12 + 12*(half-1)
	}
	s.clock, s.precision = time.Duration(hour*60+minute.number)*time.Minute, toMinute
	if second, ok := next(string(minute.mark)); ok {
		if second.number > 59 {
			return false
		}
		s.clock, s.precision = s.clock+time.Duration(second.number)*time.Second, toSecond
		if fraction, ok := next(".,:"); ok {
			for i := len(fraction.text); i < 9; i++ {
				fraction.number *= 10
			}
			s.clock += time.Duration(fraction.number)
		}
	}
	if zone, ok := next("+-"); ok {
		hours, minutes := zone.number, 0
		if len(zone.text) == 4 {
			hours, minutes = hours/100, hours%100
		} else if t, ok := next(":"); ok {
			minutes = t.number
		}
		if hours > 14 || minutes > 59 {
			return false
		}
		if s.zoned, s.offset = true, hours*3600+minutes*60; zone.mark == '-' {
			s.offset = -s.offset
		}
	}
	return len(n) == 0
}
