package export_test

import (
	"fmt"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment/ois/export"
)

// outcome prints the time per state and the notes, or the error.
func outcome(file string, opt export.Options) string {
	log, err := export.Read(strings.NewReader(strings.ReplaceAll(file, "|", "\n")), opt)
	if err != nil {
		return err.Error()
	}
	tl, err := log.Replay(nil, 0)
	if err != nil {
		return err.Error()
	}
	s, err := tl.Summary()
	if err != nil {
		return err.Error()
	}
	var words []string
	for _, state := range s.States {
		words = append(words, fmt.Sprintf("%d=%v", state.State, state.Time))
	}
	return strings.Join(append(words, log.Notes(nil)...), " ")
}

func TestSpellingsOfTime(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2024-02-14T18:00:05.25Z": {
			"2024-02-14 18:00:05.250", "2024-02-14T18:00:05.2500000000Z", "2024/2/14 18:00:05,25", "2024-02-14 19:00:05.25 +01:00",
			"2024-02-14T12:30:05.25-0530", "14.02.2024 18:00:05,250", "2/14/2024 6:00:05.25 PM", "Feb 14 2024  6:00:05:250PM",
			"14-FEB-24 06.00.05.250000 PM", "20240214 18:00:05.250", "20240214T180005.25Z", "45336.7500607639", "45336,7500607639",
		},
		"2024-02-14T18:00:05Z": {
			"14/02/2024 18:00:05", "14.2.24 18:00:05", "14-02-2024 18.00.05", "20240214180005", "Wednesday, February 14, 2024 6:00:05 p.m.",
			"2024年2月14日 18:00:05", "2024/2/14 下午 06:00:05", "2024-02-14 오후 6:00:05", "2024-02-14 18:00:05 UTC", "2/14/24 6:00:05\u202fPM",
		},
		"2024-03-01T00:07:00Z": {"1. März 2024 00:07", "Mar 1 2024 12:07AM", "01.03.2024 0:07"},
	} {
		for _, text := range spellings {
			log, err := export.Read(strings.NewReader("sEvent;dtTime\n21;"+text), export.Options{})
			require.NoError(t, err, text)
			for at := range log.All() {
				assert.Equal(t, want, at.UTC().Format(time.RFC3339Nano), text)
			}
		}
	}
	for _, text := range []string{"soon", "2024-02-14 24:00:00", "2024-02-14 13:00 PM", "2024-02-30 10:00", "2024-02-14 10:00:00 CET", "0001-01-01 00:00", "1900-01-01 00:00", "2024-02-14"} {
		assert.Contains(t, outcome("sEvent;dtTime|21;"+text, export.Options{}), fmt.Sprintf("line 2: dtTime %q: no", text))
	}
}

func TestExports(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(t, err)
	const (
		plain    = "dtTime,sEvent|"
		numbered = "dtTime,sEvent,lIdSequence|"
		d        = "2024-02-14 06:"
		stations = "lId,dtTime,sEvent|12," + d + "00:00,21|7," + d + "00:00,40|12," + d + "01:00,40|7," + d + "00:30,41"
		twoDays  = plain + "01/02/2024 23:59:00,21|02/02/2024 00:01:00,40"
		autumn   = numbered + "2024-10-27 02:50:00,21,1|2024-10-27 02:10:00,40,2|2024-10-27 03:00:00,41,3"
	)
	for name, c := range map[string]struct {
		file string
		opt  export.Options
		want string
	}{
		"unknown before the first state": {file: plain + d + "00:00,10000|" + d + "00:10,21|" + d + "01:00,40", want: "0=10s 9=50s"},
		"newest first, with a tie":       {file: plain + d + "02:00,40|" + d + "01:00,21|" + d + "01:00,41|" + d + "00:00,40", want: "1=1m0s 9=1m0s"},
		"sequence decides a tie":         {file: numbered + d + "01:00,21,3|" + d + "00:00,40,1|" + d + "01:00,41,2|" + d + "02:00,40,4", want: "1=1m0s 9=1m0s"},
		"a late stamp keeps its place":   {file: plain + d + "00:00,40|" + d + "01:00,41|" + d + "00:51.5,21|" + d + "02:00,40", want: "1=1m0s 9=1m0s"},
		"spreadsheet numbers": {
			file: "Export of EVENT|SEVENT;DTTIME;ucConveyor;lIdSequence;note|10.000;" + d + "00:00;NULL;999;\xfc|40,00;" + d + "00:10;2.0;1.000|NULL;NULL|41;" + d + "01:00;(null);1 001",
			want: "0=10s 31=50s",
		},
		"sorted by something else": {
			file: plain + d + "01:00,21|" + d + "00:00,40|" + d + "02:00,40",
			want: "1=1m0s 9=1m0s line 3: dtTime is 1m0s before that of line 2, so the rows are sorted by time",
		},
		"rounded sequence": {
			file: numbered + d + "01:00,21,1.2E+11|" + d + "00:00,40,1.2E+11",
			want: `1=1m0s line 2: lIdSequence "1.2E+11" is no exact number, so the rows go by their times`,
		},
		"unknown event":     {file: plain + d + "00:00,21|" + d + "01:00,77", want: "9=1m0s events without a rule are ignored: 77 (in 1 of 2 rows)"},
		"cut off":           {file: numbered + d + "00:00,21,1|" + d + "01:00,4", want: "9=1m0s line 3: the last row lacks some of its cells; the file may be cut off"},
		"several stations":  {file: stations, want: "the file holds several stations: 7, 12"},
		"a line of totals":  {file: stations + "|Total,,142", want: `line 6: dtTime "": not a date and time such as 2024-02-14 08:30:00.250`},
		"exponents":         {file: plain + d + "00:00,2.1E+01|" + d + "01:00,4E+01", want: "9=1m0s"},
		"one of them":       {stations, export.Options{Station: "007"}, "1=30s"},
		"none of them":      {stations, export.Options{Station: "8"}, "station 8 is not in the file, which holds: 7, 12"},
		"row of no station": {stations + "|NULL," + d + "02:00,5", export.Options{Station: "7"}, "line 6: lId is empty, so the row could be of any of the stations"},

		"ambiguous dates": {
			file: twoDays,
			want: `line 2: dtTime "01/02/2024 23:59:00" can be 1 February 2024 or 2 January 2024: the order of day, month and year is ambiguous`,
		},
		"day first":           {twoDays, export.Options{DateOrder: export.DayMonthYear}, "9=2m0s"},
		"month first":         {twoDays, export.Options{DateOrder: export.MonthDayYear}, "9=720h2m0s"},
		"a later row decides": {file: plain + "02/12/24 23:59:00,21|02/13/24 00:01:00,40", want: "9=2m0s"},
		"year first":          {file: plain + "24/02/14 23:59:00,21|24/02/15 00:01:00,40", want: "9=2m0s"},
		"one ambiguous day": {
			file: plain + "01/02/2024 10:00:00,21|01/02/2024 10:02:00,40",
			want: `9=2m0s line 2: dtTime "01/02/2024 10:00:00" is taken as 1 February 2024; as 2 January 2024 it gives the same times per state`,
		},
		"mixed orders": {
			file: plain + "13/02/2024 10:00:00,21|02/14/2024 10:00:00,40",
			want: `line 3: dtTime "02/14/2024 10:00:00": no such date, or not in the order of the dates above it`,
		},
		"summer time begins": {plain + "2024-03-31 01:50:00,21|2024-03-31 03:10:00,40", export.Options{Zone: berlin}, "9=20m0s"},
		"summer time ends":   {autumn, export.Options{Zone: berlin}, "1=50m0s 9=20m0s"},
		"the same with no zone": {
			file: autumn,
			want: "1=10m0s line 3: dtTime is 40m0s before that of line 2, and nothing is booked until it has caught up; if summer time ended here, give the station's zone",
		},

		"no header":    {file: d + "00:00,21", want: "no header row with the columns dtTime and sEvent: export the table EVENT with its column names"},
		"no event":     {file: "|lId,dtTime|1,2", want: "line 2: the header has no column sEvent"},
		"no rows":      {file: plain, want: "there are no events under the header"},
		"no time":      {file: plain + "NULL,21", want: "line 2: dtTime is empty"},
		"bad event":    {file: plain + d + "00:00,2.5", want: `line 2: sEvent "2.5": not a whole number from 0 to 65535`},
		"third area":   {file: "dtTime,sEvent,ucProcessingArea|" + d + "00:00,21,3", want: `line 2: ucProcessingArea "3": not a whole number from 0 to 2`},
		"areas needed": {file: "dtTime,sEvent,ucProcessingArea|" + d + "00:00,21,2", want: "line 2 names area 2: the number of processing areas cannot be told from the file"},
		"date dropped": {
			file: plain + "00:05.2,21",
			want: `line 2: dtTime "00:05.2": a time without a date; a spreadsheet saves a cell as it shows it, so give the column the format yyyy-mm-dd hh:mm:ss.000`,
		},
	} {
		assert.Equal(t, c.want, outcome(c.file, c.opt), name)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("lId,dtTime,sEvent,ucProcessingArea,ucConveyor,lIdSequence\n1,2024-02-14 06:00:00.5,40,1,2,1\n1,2024-02-14 06:01:00,15,0,0,2\n", false)
	f.Add("sep=;\nTitle\nsEvent;dtTime\n--;--\n\"21\";2/14/24 6:00 PM\n10.000;45336,75\n(2 rows affected)\n", false)
	f.Add("dtTime                    sEvent\n------------------------- ------\n20241027T023000+0100      21\n27. Okt 2024 02:10        40\n", true)
	f.Add("\xff\xfed\x00t\x00T\x00i\x00m\x00e\x00", false)
	berlin, err := time.LoadLocation("Europe/Berlin")
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, file string, zoned bool) {
		var opt export.Options
		if zoned {
			opt.Zone = berlin
		}
		log, err := export.Read(strings.NewReader(file), opt)
		if err != nil {
			return
		}
		tl, err := log.Replay(nil, 2)
		if err != nil {
			require.ErrorContains(t, err, "250 years")
			return
		}
		s, err := tl.Summary()
		require.NoError(t, err)
		from, to := tl.Period()
		require.Equal(t, to.Sub(from), s.Period)
		for _, state := range s.States {
			require.Positive(t, state.Time)
		}
	})
}
