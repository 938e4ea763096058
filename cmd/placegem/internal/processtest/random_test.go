package processtest

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/secs"
)

var (
	kills = flag.Int("kills", 21, "how often TestRandomKills kills the machine")
	seed  = flag.Uint64("seed", 1, "decides its scenes, requests and moments; the scheduler has a say too")
)

// longestFuse is the latest moment of a kill, after its scene has got going.
const longestFuse = 120 * time.Millisecond

// trial is one data directory, through many lives of the machine.
type trial struct {
	dir      string
	random   *rand.Rand
	ledger   ledger
	subjects []*subject

	acknowledged, doubtfulWhole, doubtfulAbsent int
}

type scene struct {
	name string
	play func(*life)
}

func TestRandomKills(t *testing.T) {
	t.Parallel()
	tr := &trial{dir: t.TempDir(), random: rand.New(rand.NewPCG(*seed, 0))}
	tr.live(t, "set-up", func(l *life) {
		l.powerUp()
		l.connect()
		l.host.converse(setUp)
		tr.subjects = []*subject{alarmEnables(l.host), reportDefinitions(), programs()}
		for _, s := range tr.subjects {
			s.acknowledged = s.read(l.host)
		}
		l.kill()
	})
	scenes := []scene{
		{"behind a slow host", (*life).behindSlowHost}, {"spooling", (*life).spooling},
		{"reading out", (*life).readingOut}, {"starting", (*life).starting},
	}
	for _, s := range tr.subjects {
		scenes = append(scenes, scene{s.name, func(l *life) { l.changing(s) }})
	}
	played := map[string]int{}
	for i := range *kills {
		if i%len(scenes) == 0 {
			tr.random.Shuffle(len(scenes), func(i, j int) { scenes[i], scenes[j] = scenes[j], scenes[i] })
		}
		s := scenes[i%len(scenes)]
		tr.live(t, fmt.Sprintf("seed %d kill %d %s", *seed, i+1, s.name), s.play)
		played[s.name]++
	}
	tr.live(t, "the rest", func(l *life) {
		l.powerUp()
		l.raiseAndSync(1) // the ledger looks for gaps behind each PCB that arrives
		l.connect()
		l.emptySpool()
		l.kill()
	})
	l := tr.ledger
	require.Equal(t, len(l.pcbs), l.lastPCB)
	t.Logf("%d kills with seed %d: %v", *kills, *seed, played)
	t.Logf("events: %d raised, %d arrived, %d went with a kill behind the last sync, %d repeats",
		len(l.pcbs), l.arrived, len(l.pcbs)-l.arrived, l.repeated)
	t.Logf("changes: %d acknowledged and kept; of those unanswered, %d there whole and %d not at all",
		tr.acknowledged, tr.doubtfulWhole, tr.doubtfulAbsent)
}

// life is the machine from a start to its kill.
type life struct {
	*trial
	t       *testing.T
	machine *machine
	station *station
	host    *factory
	working sync.WaitGroup // what goes on until the kill
}

func (tr *trial) live(t *testing.T, name string, play func(*life)) {
	tr.ledger.life++
	passed := t.Run(name, func(t *testing.T) {
		l := &life{trial: tr, t: t}
		t.Cleanup(l.working.Wait)
		play(l)
	})
	if !passed {
		t.FailNow()
	}
}

func (l *life) powerUp() {
	l.machine = start(l.t, l.dir)
	l.station = l.machine.attachStation()
	status := l.station.do(opRemote, opStatus)
	require.Empty(l.t, status.Faults)
	require.Zero(l.t, status.Counts.Lost)
}

// connect brings the host, which first sees what has become of its set-up.
func (l *life) connect() {
	l.host = l.machine.connectHost()
	for _, s := range l.subjects {
		switch found := s.read(l.host); {
		case s.doubtful != nil && maps.Equal(found, s.doubtful):
			s.acknowledged = found
			l.doubtfulWhole++
		case !maps.Equal(found, s.acknowledged):
			require.Equal(l.t, s.acknowledged, found, "%s: nor is it as the unanswered request would leave it: %v", s.name, s.doubtful)
		case s.doubtful != nil:
			l.doubtfulAbsent++
		}
		s.doubtful = nil
	}
}

// emptySpool goes by the status, since the spool may hold the GemSpoolingDeactivated of an earlier life.
func (l *life) emptySpool() {
	l.host.converse(requestSpool)
	l.station.await("the spool has ended", func(status line) bool { return status.Spool == "inactive" })
}

// fork gives a goroutine its own chance, so that how far it gets does not change the later scenes.
func (l *life) fork() *rand.Rand { return rand.New(rand.NewPCG(l.random.Uint64(), 0)) }

func (l *life) raiseAndSync(count int) {
	l.station.do(append(l.ledger.raise(count), opSync)...)
	l.ledger.noteSync()
}

// produce raises events, with a sync now and then, until the kill.
func (l *life) produce() {
	random := l.fork()
	l.working.Go(func() {
		for {
			requests, syncs := l.ledger.raise(1+random.IntN(10)), random.IntN(8) == 0
			if syncs {
				requests = append(requests, opSync)
			}
			if _, err := l.station.try(requests...); err != nil {
				assert.NotErrorIs(l.t, err, errRefused)
				return
			} else if syncs {
				l.ledger.noteSync()
			}
			time.Sleep(time.Millisecond)
		}
	})
}

func (l *life) killWithin(fuse time.Duration) {
	time.Sleep(time.Duration(l.random.Int64N(int64(fuse))))
	l.kill()
}

func (l *life) kill() {
	l.machine.kill()
	if l.working.Wait(); l.host == nil {
		return
	}
	l.host.awaitLoss()
	for _, m := range l.host.received() {
		require.NoError(l.t, l.ledger.take(m))
	}
}

func (l *life) starting() {
	l.machine = launch(l.t, l.dir)
	l.killWithin(longestFuse / 4)
}

func (l *life) spooling() {
	l.powerUp()
	l.produce()
	l.killWithin(longestFuse)
}

func (l *life) readingOut() {
	l.powerUp()
	l.raiseAndSync(300)
	l.connect()
	l.host.delay.Store(int64(time.Millisecond / 2)) // so the spool outlasts the fuse
	l.host.converse(requestSpool)
	l.produce()
	l.killWithin(longestFuse)
}

func (l *life) behindSlowHost() {
	l.powerUp()
	l.connect()
	l.emptySpool()
	l.host.delay.Store(l.random.Int64N(int64(5 * time.Millisecond)))
	l.produce()
	l.killWithin(longestFuse)
}

func (l *life) changing(s *subject) {
	l.powerUp()
	l.connect()
	l.produce()
	random := l.fork()
	l.working.Go(func() {
		for {
			s.doubtful = maps.Clone(s.acknowledged)
			m := s.change(random, s.doubtful)
			reply, err := l.host.link.Request(l.t.Context(), m)
			if errors.Is(err, secs.ErrLinkDown) || !assert.NoError(l.t, err) || !assert.Equal(l.t, secs.B(0), reply.Body, m.Name()) {
				return
			}
			s.acknowledged = s.doubtful
			l.acknowledged++
		}
	})
	l.killWithin(longestFuse)
}
