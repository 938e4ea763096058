package hsms

import (
	"net"
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestValidateReportsAllMistakes(t *testing.T) {
	require.NoError(t, Config{}.Validate())
	require.NoError(t, Config{Listen: ":5000", Timers: noLinktest}.Validate())
	_, err := Open(Config{
		Listen: "5000", Connect: "mes:0", DeviceID: 40000, MaxMessage: 9,
		Timers: Timers{T3: 45, T8: -time.Second}, Allow: []netip.Prefix{{}},
	}, hooks{})
	for _, want := range []string{
		"listen and connect", `listen address "5000": want host:port`, `connect address "mes:0": the port`,
		"device id 40000", "message limit 9", "T3 of 45ns", "T8 of -1s", "allowed address 1",
	} {
		assert.ErrorContains(t, err, want)
	}
}

func TestDefaults(t *testing.T) {
	config := Config{Timers: Timers{T6: time.Minute}}.withDefaults()
	assert.Equal(t, "127.0.0.1:5000", config.Listen)
	const s = time.Second
	assert.Equal(t, Timers{T3: 45 * s, T5: 10 * s, T6: 60 * s, T7: 10 * s, T8: 5 * s, Linktest: 10 * s, Write: 15 * s}, config.Timers)
}

func TestPortInUse(t *testing.T) {
	address := overTCP(t, Config{}).Addr().String()
	_, err := Open(Config{Listen: address}, hooks{})
	assert.ErrorContains(t, err, address)
}

func TestAllowList(t *testing.T) {
	b := overTCP(t, Config{Allow: []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}})
	b.connect().expectClosed()
	status := b.Status()
	assert.ErrorIs(t, status.LastError, ErrRefused)
	assert.ErrorContains(t, status.LastError, "127.0.0.1")
	assert.EqualValues(t, 1, status.Refused)

	for _, prefix := range []string{"127.0.0.1/32", "127.0.0.0/8", "::ffff:127.0.0.1/128"} {
		overTCP(t, Config{Allow: []netip.Prefix{netip.MustParsePrefix(prefix)}}).selected()
	}

	e := &Endpoint{config: Config{Allow: []netip.Prefix{netip.MustParsePrefix("fe80::/64")}}}
	assert.True(t, e.allows(&net.TCPAddr{IP: net.ParseIP("fe80::1"), Zone: "eth0", Port: 1}))
	assert.False(t, e.allows(&net.UnixAddr{Name: "pipe"}))
}

func TestIdleConnectionsDoNotLockThePeerOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := overPipes(t, Config{})
		start := time.Now()
		var idle []*peer
		for range 16 {
			idle = append(idle, b.connect())
		}
		idle[0].ping()
		b.selected()
		idle[0].expectClosed()
		idle[1].ping()
		assert.Zero(t, time.Since(start))
	})
}

func TestClosedReturnsBeforeTheNextSelected(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b := newBench(t)
		b.pipes = newPipes()
		b.open(Config{Listener: b.pipes}, hooks{selected: b.Selected, closed: func(c *Conn, err error) {
			time.Sleep(2 * time.Second)
			b.Closed(c, err)
		}})
		p, _ := b.selected()
		require.NoError(t, p.Close())
		b.selected()
		assert.Len(t, b.ends, 1)
	})
}

func TestActiveSideTriesAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		b, accept := dialling(t, Timers{})
		assert.Nil(t, b.Addr())
		p := accept()
		for _, attempt := range []struct {
			answer, reason string
			lasts          time.Duration
		}{
			{"", "T6 timeout: no answer to Select.req", 5 * time.Second},
			{"00 00 00 0A | FF FF 00 02 00 02 ss ss ss ss", "status 2", 0},
			{"00 00 00 0A | FF FF 01 01 00 07 ss ss ss ss", "SType not supported", 0},
			{"00 00 00 0A | FF FF 00 00 00 02 ss ss ss ss" + "00 00 00 0A | FF FF 00 00 00 09 00 00 00 01", "Separate.req", 0},
		} {
			start := time.Now()
			if system := p.expect(ourSelect); attempt.answer != "" {
				p.send(attempt.answer, system...)
			}
			p.expectClosed()
			synctest.Wait()
			assert.Equal(t, NotConnected, b.Status().State)
			assert.ErrorContains(t, b.Status().LastError, attempt.reason)
			p = accept()
			assert.Equal(t, attempt.lasts+10*time.Second, time.Since(start))
		}
		assert.Len(t, b.links, 1)
		assert.Len(t, b.ends, 1)
	})
}
