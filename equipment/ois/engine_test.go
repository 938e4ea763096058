package ois_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/board"
	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/secs"
)

func TestBesideAnEngine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tracker, err := ois.Open(nil, ois.Options{})
		require.NoError(t, err)
		defer tracker.Close()
		engine, err := gem.New(gem.Config{Model: siplace.Profile505.Model().With(ois.Model()), Gauges: tracker.Gauges()})
		require.NoError(t, err)
		defer engine.Close()
		stack := board.NewStack(engine, board.StackOptions{OIS: tracker.FeedAndRaise(engine.Event)})

		time.Sleep(time.Minute)
		require.NoError(t, stack.OIS(board.OISEvent{Code: 43, Area: 2}))
		for name, want := range map[string]secs.Item{
			"OISSTATENAME1": secs.A("INIT"), "OISSTATE2": secs.U1(26), "OISE10SCHEDULEDDOWNTIME": secs.F8(60),
			"OISAREA": secs.U1(2), "OISPREVIOUSSTATE": secs.U1(24), "OISNEWSTATENAME": secs.A("MAINTENANCE"),
		} {
			variable, ok := engine.Catalog().VariableNamed(name)
			require.True(t, ok, name)
			got, err := engine.Get(variable.ID)
			require.NoError(t, err)
			assert.Equal(t, want, got, name)
		}
	})
}
