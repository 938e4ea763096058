package gem

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/placegem/placegem/secs"
)

// SpoolState is a state of the spooling model. Whether the spool is full is apart from it.
type SpoolState uint8

// The spool states.
const (
	SpoolInactive     SpoolState = iota
	SpoolWaiting                 // active, with no output: it waits for the host's S6F23
	SpoolTransmitting            // active, and being read out
	SpoolPurging                 // active, and being erased
)

var spoolNames = []string{
	SpoolInactive: "inactive", SpoolWaiting: "waiting", SpoolTransmitting: "transmitting", SpoolPurging: "purging",
}

// String returns "inactive", "waiting", "transmitting" or "purging".
func (s SpoolState) String() string { return nameOf(spoolNames, s) }

// MarshalText writes what String does.
func (s SpoolState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what String writes.
func (s *SpoolState) UnmarshalText(text []byte) error {
	return parseName(spoolNames, "spool state", text, s)
}

// unloadState is SPOOLUNLOADSUBSTATE.
type unloadState uint8

const (
	unloadPurge    unloadState = 3
	unloadTransmit unloadState = 4
	unloadNone     unloadState = 5
)

// spoolAck is RSDA.
type spoolAck uint8

const (
	spoolBusy  spoolAck = 1
	spoolEmpty spoolAck = 2
)

// The values of RSDC.
const (
	requestTransmit = 0
	requestPurge    = 1
)

// spool is the spooling model. While it is active, the backlog is the spool.
type spool struct {
	spoolRecord
	selection selection
	unload    unloadState
	allowance uint64 // messages that the running S6F23 may still release
	leadSent  bool
	dirty     bool // spoolRecord differs from what is stored
	alarmDue  bool // FM_GEM_SPOOL_FULL must follow full, once the report at hand is posted
	safeStop  timer
	stopped   bool // by safe spool mode
}

// spoolRecord is the part of the spooling model that is stored.
type spoolRecord struct {
	active, full        bool
	total               uint32
	startTime, fullTime string // as CLOCK
	since               time.Time
	// lead is GemSpoolingActivated, which goes ahead of a backlog that was raised before it.
	lead *Spooled
}

func (s *spool) state() SpoolState {
	switch {
	case !s.active:
		return SpoolInactive
	case s.unload == unloadTransmit:
		return SpoolTransmitting
	case s.unload == unloadPurge:
		return SpoolPurging
	default:
		return SpoolWaiting
	}
}

func (e *Engine) initSpool() {
	s := &e.spool
	s.unload = unloadNone
	either := func(flag *bool, no, yes uint8) func() secs.Item {
		return func() secs.Item {
			if *flag {
				return secs.U1(yes)
			}
			return secs.U1(no)
		}
	}
	e.setGauge(varSpoolState, either(&s.active, 1, 2))
	e.setGauge(varSpoolLoadState, either(&s.full, 6, 7))
	e.setGauge(varSpoolUnloadState, func() secs.Item { return secs.U1(uint8(s.unload)) })
	e.setGauge(varSpoolCountActual, func() secs.Item { return secs.U4(uint32(e.spoolCount())) })
	e.setGauge(varSpoolCountTotal, func() secs.Item { return secs.U4(s.total) })
	e.setGauge(varSpoolStartTime, func() secs.Item { return secs.A(s.startTime) })
	e.setGauge(varSpoolFullTime, func() secs.Item { return secs.A(s.fullTime) })
}

// powerUpSpool resumes spooling. A backlog that a crash has left undelivered starts it.
func (e *Engine) powerUpSpool() {
	if s := &e.spool; s.active {
		s.alarmDue = s.full
		e.scheduleSafeStop()
	} else if e.backlog.count() > 0 {
		e.activateSpool()
	}
}

func (e *Engine) spoolCount() int {
	switch {
	case !e.spool.active:
		return 0
	case e.spool.lead != nil:
		return e.backlog.count() + 1
	default:
		return e.backlog.count()
	}
}

// spools reports whether a message is kept when it cannot be delivered. CONFIGSPOOL governs only the start of spooling.
func (e *Engine) spools(k messageKey) bool {
	return e.spool.selection.has(k) && (e.spool.active || e.isOn(varConfigSpool))
}

func (e *Engine) spoolChanged() {
	e.spool.dirty = true
	e.scheduleCommit()
	e.announce(Change{Kind: SpoolChanged})
}

func (e *Engine) activateSpool() {
	s := &e.spool
	if s.active {
		return
	}
	s.spoolRecord = spoolRecord{active: true, since: time.Now(), startTime: e.clockItem().Data(), total: uint32(e.backlog.count())}
	s.unload, s.leadSent = unloadNone, false
	if ev := e.events.standard[eventSpoolActivated]; ev != nil {
		e.noteEvent(ev)
		if form := e.eventForm(); ev.enabled && s.selection.has(form.messageKey) {
			if m, err := e.eventReport(form, ev); err == nil {
				s.lead = &Spooled{Raised: s.since.UnixMilli(), Message: m}
				s.total++
			}
		}
	}
	e.log.warn("spooling has started: the host cannot be reached")
	e.noteSpoolLoad()
	e.scheduleSafeStop()
	e.spoolChanged()
}

// remindOfSpool says why a host that is back gets nothing.
func (e *Engine) remindOfSpool() {
	if e.spool.active {
		e.log.warn("the spool is active: the host gets no reports until it reads or purges it with S6F23", "messages", e.spoolCount())
	}
}

// makeRoom applies the full-spool policy for a new message. While the spool is
// inactive no policy applies, and the backlog may be as long as the queue.
func (e *Engine) makeRoom(size int) error {
	s, bounds := &e.spool, e.options.Bounds
	if !s.active {
		if e.backlog.count() >= max(bounds.SpoolMessages, bounds.QueueMessages) ||
			e.backlog.bytes+int64(size) > max(bounds.SpoolBytes, int64(bounds.QueueBytes)) {
			return fmt.Errorf("%w: the host is a whole spool behind: %s", ErrQueueFull, bounds.describeSpool())
		}
		return nil
	}
	if s.dirty = true; s.total < math.MaxUint32 {
		s.total++
	}
	for e.spoolCount() >= bounds.SpoolMessages || e.backlog.bytes+int64(size) > bounds.SpoolBytes {
		e.fillSpool()
		if !e.isOn(varOverwriteSpool) || int64(size) > bounds.SpoolBytes {
			e.scheduleCommit()
			return fmt.Errorf("%w: %s", ErrSpoolFull, bounds.describeSpool())
		}
		e.counts.Overwritten++
		if s.lead != nil {
			e.dropLead()
		} else {
			e.trimBacklog(e.backlog.head + 1)
		}
	}
	return nil
}

func (b Bounds) describeSpool() string {
	return fmt.Sprintf("the limits are %d messages and %d bytes", b.SpoolMessages, b.SpoolBytes)
}

func (e *Engine) noteSpoolLoad() {
	if e.spoolCount() >= e.options.Bounds.SpoolMessages {
		e.fillSpool()
	}
}

// fillSpool enters Full, which is left only through Inactive. Room that a read-out makes is still used.
func (e *Engine) fillSpool() {
	if s := &e.spool; !s.full {
		s.full, s.fullTime, s.alarmDue = true, e.clockItem().Data(), true
		e.log.error("the spool is full", "messages", e.spoolCount(), "overwrite", e.isOn(varOverwriteSpool))
		e.spoolChanged()
	}
}

func (e *Engine) dropLead() {
	e.spool.lead, e.spool.dirty = nil, true
	e.scheduleCommit()
}

func (e *Engine) setUnload(state unloadState) {
	if s := &e.spool; s.unload != state {
		s.unload = state
		e.announce(Change{Kind: SpoolChanged})
	}
}

// requestSpool serves S6F23.
func (e *Engine) requestSpool(r *request) (secs.Item, error) {
	s, code := &e.spool, r.code()
	if code != requestTransmit && code != requestPurge {
		r.fail("RSDC 0 or 1", r.Body)
	}
	if err := r.err(); err != nil {
		return secs.Item{}, err
	}
	switch {
	case !s.active:
		return secs.B(byte(spoolEmpty)), nil
	case s.unload == unloadTransmit && (s.allowance > 0 || code == requestPurge):
		return refuse(e, r, spoolBusy, errors.New("the spool is being read out")), nil
	case e.spoolCount() == 0:
		e.deactivateSpool()
		return secs.B(byte(spoolEmpty)), nil
	case code == requestPurge:
		if err := e.purgeSpool(); err != nil {
			return refuse(e, r, spoolBusy, err), nil
		}
	default:
		// A host may ask for the next batch before it has answered the last message of this one.
		if s.allowance = e.number(varMaxSpoolTransmit); s.allowance == 0 {
			s.allowance = math.MaxUint64
		}
		e.setUnload(unloadTransmit)
	}
	return accepted(), nil
}

// purgeSpool erases what is spooled now. What is raised during the commit is sent live afterwards.
func (e *Engine) purgeSpool() error {
	e.recallFlights()
	e.setUnload(unloadPurge)
	var end Position
	count := 0
	err := e.commit(func(c *Commit) {
		end, count = e.backlog.tail(), e.spoolCount()
		after := e.spool.spoolRecord
		after.deactivate()
		c.Append, c.SpoolHead, c.Settings = nil, end, append(c.Settings, after.setting())
	})
	if err != nil {
		e.setUnload(unloadNone)
		return err
	}
	e.log.warn("the host purged the spool", "messages", count)
	e.counts.Purged += uint64(count)
	e.trimBacklog(end)
	e.deactivateSpool()
	if e.communication.state != Communicating && e.backlog.count() > 0 {
		e.activateSpool()
	}
	return nil
}

// noteUnloadProgress ends the read-out when the spool is empty, and pauses it after MAXSPOOLTRANSMIT.
func (e *Engine) noteUnloadProgress() {
	switch s := &e.spool; {
	case s.unload != unloadTransmit || e.outbox.open.Len() > 0:
	case e.spoolCount() == 0:
		e.deactivateSpool()
	case s.allowance == 0:
		e.setUnload(unloadNone)
	}
}

func (e *Engine) failTransmit() {
	if e.spool.unload == unloadTransmit {
		e.setUnload(unloadNone)
		e.raiseStandard(eventSpoolTransmitFailure)
	}
}

// deactivate keeps the count and the times, which the host may still ask for.
func (r *spoolRecord) deactivate() { r.active, r.full, r.lead = false, false, nil }

func (e *Engine) deactivateSpool() {
	s := &e.spool
	s.alarmDue = s.alarmDue || s.full
	s.deactivate()
	s.unload, s.stopped = unloadNone, false
	s.safeStop.stop()
	e.log.info("spooling has ended")
	e.spoolChanged()
	e.raiseStandard(eventSpoolDeactivated)
}

// scheduleSafeStop arms safe spool mode, which stops the machine once spooling has lasted MAX_TIME_TO_STOP.
func (e *Engine) scheduleSafeStop() {
	s := &e.spool
	if !s.active || !e.isOn(varSafeSpoolMode) {
		s.safeStop.stop()
		s.stopped = false
		return
	}
	const longest = 100 * 365 * 24 * 60 // minutes; a Duration holds less than the constant can
	limit := time.Duration(min(e.number(varMaxTimeToStop), longest)) * time.Minute
	// A stop that is in force and still due keeps its timer, which may be a retry.
	if left := limit - max(time.Since(s.since), 0); left > 0 || !s.stopped {
		s.stopped = false
		e.startTimer(&s.safeStop, left, e.stopSafely)
	}
}

// stopSafely gives the controller STOP, and again every few seconds while it says "not now".
func (e *Engine) stopSafely() {
	s := &e.spool
	if !s.stopped {
		s.stopped = true
		e.log.warn("safe spool mode stops the machine until the spool is read or purged")
		e.announce(Change{Kind: SpoolChanged})
	}
	stop, declared := e.catalog.Command(CommandStop)
	if !declared {
		stop.Name = CommandStop
	}
	err := e.command(time.Now(), stop, map[string]secs.Item{})
	if err != nil && !errors.Is(err, ErrAlreadyDone) && s.stopped && !e.closed {
		e.log.warn("the controller refused the stop of safe spool mode", "cause", err)
		e.startTimer(&s.safeStop, 10*time.Second, e.stopSafely)
	}
}
