package ois

import "time"

// Summary says where the time of a period went. Each of two areas counts half,
// so the times of the states, of the groups and of the E10 states each add up
// to the period.
type Summary struct {
	// Period is all the time that is booked, unknown time included.
	Period time.Duration
	// States lists the states that have any time, by number.
	States []StateTime
	// Downtime is the time in the table's failure states (technical downtime).
	Downtime time.Duration
	// Failures counts the entries into those states. An event counts once, also if it stops both areas.
	Failures int64
}

// StateTime is the time booked to one state.
type StateTime struct {
	StateInfo
	Time time.Duration
}

// Group returns the time in a group's states.
func (s Summary) Group(g Group) time.Duration {
	return s.sum(func(info StateInfo) bool { return info.Group == g })
}

// E10 returns the time in an E10 state.
func (s Summary) E10(e E10) time.Duration {
	return s.sum(func(info StateInfo) bool { return info.E10 == e })
}

func (s Summary) sum(counts func(StateInfo) bool) (total time.Duration) {
	for _, state := range s.States {
		if counts(state.StateInfo) {
			total += state.Time
		}
	}
	return total
}

// Percent returns d as a share of the period, or 0 if that is empty.
func (s Summary) Percent(d time.Duration) float64 {
	if s.Period == 0 {
		return 0
	}
	return 100 * float64(d) / float64(s.Period)
}

// known is the operating time on which the figures rest.
func (s Summary) known() time.Duration {
	return s.sum(func(info StateInfo) bool { return info.State != Unknown })
}

// Availability returns the percentage of the known time that was no technical
// downtime, or false if no time is known.
func (s Summary) Availability() (float64, bool) {
	known := s.known()
	if known == 0 {
		return 0, false
	}
	return 100 * float64(known-s.Downtime) / float64(known), true
}

// MTBI returns the mean time between interrupts: the known time, less technical
// downtime and the group interrupted, per failure. Without a failure it returns false.
func (s Summary) MTBI() (time.Duration, bool) {
	if s.Failures == 0 {
		return 0, false
	}
	return max(0, s.known()-s.Downtime-s.Group(GroupInterrupted)) / time.Duration(s.Failures), true
}

// MTTR returns the mean time to repair: the technical downtime per failure, or 0 without one.
func (s Summary) MTTR() time.Duration {
	if s.Failures == 0 {
		return 0
	}
	return s.Downtime / time.Duration(s.Failures)
}

// ledger adds up weighted time per state.
type ledger struct {
	times    [stateCount]time.Duration
	failures int64
}

func (l *ledger) book(states States, d time.Duration) {
	l.times[states[0]] += d - d/2
	l.times[states[1]] += d / 2
}

func (l *ledger) summary(table *Table) Summary {
	table = table.orDefault()
	s := Summary{Failures: l.failures}
	for i := range stateCount {
		state, d := State(i), l.times[i]
		if d == 0 {
			continue
		}
		s.Period += d
		s.States = append(s.States, StateTime{table.State(state), d})
		if rule := table.states[state]; rule != nil && rule.failure {
			s.Downtime += d
		}
	}
	return s
}
