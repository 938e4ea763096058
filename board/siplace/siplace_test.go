package siplace_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func Example() {
	value := siplace.InputBarcode.Is("PCB-0042")
	for _, v := range siplace.Profile505.Model().Variables {
		if v.ID == value.ID {
			fmt.Println(v.ID, v.Name, v.Format)
		}
	}
	// Output: 912002 BCININPUTCONVEYOR A
}

func facts(t *testing.T, name string) []string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return strings.Split(strings.TrimSpace(strings.ReplaceAll(string(text), "\r", "")), "\n")[1:]
}

// events returns the declared events, and the going-on events that the engine adds.
func events(m gem.Model) map[string]gem.Event {
	all := map[string]gem.Event{}
	for _, a := range m.Alarms {
		all[a.Name] = gem.Event{ID: gem.EventID(a.ID), Name: a.Name, Extension: a.Extension}
	}
	for _, e := range m.Events {
		all[e.Name] = e
	}
	return all
}

func TestVariablesAreThoseOfTheManuals(t *testing.T) {
	classes := map[gem.Class]string{gem.StatusVariable: "SV", gem.DataVariable: "DV", gem.Constant: "EC"}
	for _, p := range []siplace.Profile{siplace.Profile505, siplace.ProfileV7} {
		var got []string
		for _, v := range p.Model().Variables {
			assert.NotEmpty(t, v.Description, v.Name)
			assert.Equal(t, v.ID >= 9_000_000, v.Extension, v.Name)
			if !v.Extension {
				got = append(got, fmt.Sprint(v.ID, " ", classes[v.Class], " ", v.Format, " ", v.Name))
			}
		}
		assert.Equal(t, facts(t, "variables.txt"), got)
	}
}

func TestEventsAndTheirReportsAreThoseOfTheManuals(t *testing.T) {
	m := siplace.ProfileV7.Model()
	all := events(m)
	for _, fact := range facts(t, "events.txt") {
		fields := strings.Fields(fact)
		e := all[fields[1]]
		delete(all, fields[1])
		got := fmt.Sprint(e.ID, " ", e.Name)
		for _, r := range m.Reports {
			if len(fields) > 2 && slices.Contains(r.Events, e.ID) {
				got += fmt.Sprint(" ", r.ID, " ", strings.ReplaceAll(strings.Trim(fmt.Sprint(r.Variables), "[]"), " ", ","))
			}
		}
		assert.Equal(t, fact, got)
	}
	for _, e := range all {
		assert.True(t, e.Extension && e.ID >= 9_000_000 && e.ID <= 9_009_999, "%s is in no manual", e.Name)
	}
}

func TestProfilesDifferInFourEvents(t *testing.T) {
	got := map[string]gem.EventID{}
	v7 := events(siplace.ProfileV7.Model())
	for name, e := range events(siplace.Profile505.Model()) {
		if v7[name].ID != e.ID {
			got[name] = e.ID
		}
	}
	assert.Equal(t, map[string]gem.EventID{
		"Init2SingleFunction": 1000016, "SingleFunction2Init": 1000017, "GemPPChangeEvent": 9000001, "GemBadDownloadEvent": 9000002,
	}, got)
}

func TestAlarmsAreTheFaultEvents(t *testing.T) {
	want := []string{"9001001 GEM_STORAGE_FAULT"}
	for _, fact := range facts(t, "events.txt") {
		if strings.Contains(fact, " FM_") && !strings.Contains(fact, "FM_GENERAL") && !strings.Contains(fact, "FM_REMOTE") {
			want = append(want, fact)
		}
	}
	var got []string
	for _, a := range siplace.Profile505.Model().Alarms {
		got = append(got, fmt.Sprint(a.ID, " ", a.Name))
	}
	assert.ElementsMatch(t, want, got)
}

func TestProfileNoneHasOnlyGEM(t *testing.T) {
	m := siplace.ProfileNone.Model()
	assert.Empty(t, m.Alarms)
	assert.Len(t, m.Commands, 3)
	for _, v := range m.Variables {
		assert.True(t, v.ID/1000 == 1002 || v.ID/10 == 900200, v.Name)
	}
	assert.Equal(t, siplace.InitToSingleFunction, events(m)["Init2SingleFunction"].ID)
}

func TestLimitsGatesAndDefaults(t *testing.T) {
	m := siplace.Profile505.Model()
	limited, defaults := map[gem.VariableID]gem.LimitRange{}, map[string]secs.Item{}
	for _, v := range m.Variables {
		defaults[v.Name] = v.Default
		if v.Limits != nil {
			limited[v.ID] = *v.Limits
		}
	}
	assert.Equal(t, map[gem.VariableID]gem.LimitRange{
		612007: {Min: secs.I4(0), Max: secs.I4(1_000_000), Event: 9000011},
		612008: {Min: secs.I4(0), Max: secs.I4(1_000_000), Event: 9000012},
	}, limited)
	assert.Equal(t, secs.A("HS60"), defaults["MDLN"])
	assert.Equal(t, secs.A("505.03"), defaults["SOFTREV"])
	assert.Equal(t, secs.A("SIPLACE"), defaults["NICKNAME"])
	assert.Equal(t, secs.U1(1), defaults["BCREADEREXIST"])
	assert.EqualValues(t, 912017, events(m)["Bcread"].Gate)
	assert.EqualValues(t, 912017, events(m)["BCTwinRead"].Gate)
}

func TestProfileNames(t *testing.T) {
	for name, want := range map[string]siplace.Profile{"siplace-505": 0, "siplace-v7": siplace.ProfileV7, "none": siplace.ProfileNone} {
		var p siplace.Profile
		require.NoError(t, p.UnmarshalText([]byte(strings.ToUpper(name))))
		assert.Equal(t, want, p)
		assert.Equal(t, name, p.String())
	}
	assert.EqualError(t, new(siplace.Profile).UnmarshalText([]byte("x")), `unknown profile "x": use one of siplace-505, siplace-v7, none`)
}
