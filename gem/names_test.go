package gem_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/gem"
)

func TestEnumerationsGoThroughJSONByName(t *testing.T) {
	type all struct {
		gem.States
		Class    gem.Class
		Dialect  gem.Dialect
		Switch   gem.Switch
		Trigger  gem.Trigger
		Kind     gem.ChangeKind
		Program  gem.ProgramChange
		Severity []gem.Severity
	}
	want := all{
		States: gem.States{Communication: gem.Communicating, Control: gem.HostOffline, Process: gem.SingleFunction, Spool: gem.SpoolWaiting},
		Class:  gem.Constant, Dialect: gem.DialectSEMI, Switch: gem.SwitchRemote, Trigger: gem.NewData,
		Kind: gem.ProgramSelected, Program: gem.ProgramEdited, Severity: []gem.Severity{gem.PersonalSafety, 64},
	}
	text, err := json.Marshal(want)
	require.NoError(t, err)
	assert.JSONEq(t, `{"Communication": "communicating", "Control": "host-offline", "Process": "single-function", "Spool": "waiting",
		"Class": "EC", "Dialect": "semi", "Switch": "remote", "Trigger": "new-data",
		"Kind": "program-selected", "Program": "edited", "Severity": ["personal-safety", "64"]}`, string(text))

	var got all
	require.NoError(t, json.Unmarshal(text, &got))
	assert.Equal(t, want, got)
}
