package host

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
	"github.com/placegem/placegem/secs/sml"
)

func openClient(t *testing.T, config Config) *Client {
	client, err := Open(config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, client.Close()) })
	return client
}

func TestClientAnswersAndKeepsTheOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, config := newScripted(t, 0, nil)
		client := openClient(t, Config{HSMS: config})
		link := <-e.links
		exchanges := [][2]string{
			{"S1F1", "S1F2 <L>"}, {"S1F13", "S1F14 <L <B 0x00> <L>>"}, {"S1F65", "S1F66 <L <B 0x00> <L>>"},
			{"S2F17", `S2F18 <A "` + time.Now().Format("20060102150405") + `00">`},
			{"S5F1", "S5F2 <B 0x00>"}, {"S5F71", "S5F72 <L>"}, {"S5F73", "S5F74 <B 0x00>"},
			{"S6F1", "S6F2 <B 0x00>"}, {"S6F3", "S6F4 <B 0x00>"}, {"S6F5", "S6F6 <B 0x00>"}, {"S6F9", "S6F10 <B 0x00>"},
			{"S6F11", "S6F12 <B 0x00>"}, {"S6F13", "S6F14 <B 0x00>"},
			{"S7F1", "S7F2 <B 0x00>"}, {"S7F3", "S7F4 <B 0x00>"}, {"S7F5", "S7F6 <L>"},
			{"S10F1", "S10F2 <B 0x00>"}, {"S64F1", "S64F0"},
		}
		for _, exchange := range exchanges {
			reply, _ := link.Request(t.Context(), message(exchange[0]+" W"))
			assert.Equal(t, exchange[1], sml.FormatMessage(reply))
		}
		require.NoError(t, client.Close())
		for _, exchange := range exchanges {
			m, err := client.Next(t.Context())
			require.NoError(t, err)
			assert.Equal(t, exchange[0], m.Name())
		}
		_, err := client.Next(t.Context())
		assert.ErrorIs(t, err, hsms.ErrClosed)
	})
}

func TestClientEstablishesCommunication(t *testing.T) {
	for name, tc := range map[string]struct {
		answers []string
		takes   time.Duration
	}{
		"after two refusals":       {[]string{"S1F14 <L <B 1> <L>>", "S1F0", "S1F14 <L <B 0> <L>>"}, 2 * time.Second},
		"by the equipment's S1F13": {[]string{"S1F13 W <L>"}, 0},
		"by the equipment's S1F65": {[]string{"S1F65 W <L>"}, 0},
		"where S1F13 is unknown":   {[]string{"S9F5"}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				_, config := newScripted(t, 0, answers{"S1F13": tc.answers})
				start := time.Now()
				reply, err := openClient(t, Config{HSMS: config}).Request(t.Context(), message("S1F1 W"))
				require.NoError(t, err)
				assert.Equal(t, "S1F2", reply.Name())
				assert.Equal(t, tc.takes, time.Since(start))
			})
		})
	}
}

func TestClientSaysWhyItIsNotReady(t *testing.T) {
	for want, tc := range map[string]struct {
		device  secs.DeviceID
		answers []string
	}{
		"wrong device id: the equipment answers 0 with S9F1": {device: 7},
		"the equipment refuses S1F13":                        {answers: []string{"S1F14 <L <B 1> <L>>"}},
		"the equipment has not answered S1F13":               {},
	} {
		synctest.Test(t, func(t *testing.T) {
			_, config := newScripted(t, tc.device, answers{"S1F13": tc.answers})
			ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
			defer cancel()
			_, err := openClient(t, Config{HSMS: config}).Ready(ctx)
			assert.ErrorContains(t, err, want)
		})
	}
}

func TestClientEstablishesAgainOnANewLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, config := newScripted(t, 0, nil)
		lost := make(chan error, 1)
		client := openClient(t, Config{HSMS: config, Lost: func(err error) { lost <- err }})
		synctest.Wait()
		(<-e.links).Drop(errors.New("restart"))
		assert.ErrorIs(t, <-lost, hsms.ErrSeparated)
		_, err := client.Request(t.Context(), message("S1F1 W"))
		require.NoError(t, err)
		assert.Equal(t, []string{"S1F13 W <L>", "S1F13 W <L>", "S1F1 W"}, e.received())
	})
}

func TestClientSaysWhatItForgot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, config := newScripted(t, 0, nil)
		client := openClient(t, Config{HSMS: config})
		link := <-e.links
		for i := range 9 {
			body := secs.L(secs.U1(uint8(i)), secs.B(make([]byte, 8<<20)...))
			_, err := link.Request(t.Context(), secs.Message{Stream: 7, Function: 3, Wait: true, Body: body})
			require.NoError(t, err)
		}
		synctest.Wait()
		_, err := client.Next(t.Context())
		assert.ErrorIs(t, err, ErrOverflow)
		assert.ErrorContains(t, err, "the oldest 2")
		m, err := client.Next(t.Context())
		require.NoError(t, err)
		assert.Equal(t, secs.U1(2), m.Body.At(0))
	})
}
