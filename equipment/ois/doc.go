// Package ois books where a placement machine's time goes, after the model of
// the SIPLACE Operator Information System (OIS).
//
// A [Machine] turns events into one state per processing area, by the rules of
// a [Table]. The default table is derived from what is published about OIS, so
// a real OIS may give other figures.
//
// A [Timeline] is the course of those states over a period, and its [Summary]
// has the time per state, group and SEMI E10 state. A timeline comes from a
// running machine's [Tracker], from a stopped one's store ([ReadTimeline]) or
// from a list of events ([Replay]). Package export reads such lists from files,
// and package view prints and draws the results.
//
// Package equipment runs a tracker by itself. To do so beside a bare engine:
//
//	tracker, err := ois.Open(store, ois.Options{Areas: 2}) // Close it before the store
//	config.Model, config.Gauges = config.Model.With(ois.Model()), tracker.Gauges()
//	engine, err := gem.New(config)
//	stack := board.NewStack(engine, board.StackOptions{OIS: tracker.FeedAndRaise(engine.Event)})
//
// Time is booked by the monotonic clock. The system clock only dates it: when
// that clock is set, all since the tracker's start moves along with it, and no
// duration changes.
package ois
