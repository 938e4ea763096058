package main

import (
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/placegem/placegem/equipment"
)

func consoleFixture(t *testing.T, address string) (*runSettings, []machine) {
	t.Helper()
	s := &runSettings{console: address}
	s.config = equipment.Config{Dir: t.TempDir(), Listen: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)}
	eq, err := equipment.Open(s.config, nil)
	require.NoError(t, err)
	t.Cleanup(func() { _ = eq.Close() })
	return s, []machine{{Equipment: eq}}
}

func TestConsolePrintsAnAddressThatServes(t *testing.T) {
	s, machines := consoleFixture(t, "127.0.0.1:0")
	s.consoleToken, s.consoleHosts = "s3cret", []string{"panel.example"}
	var out strings.Builder
	listener, err := s.listenForConsole()
	require.NoError(t, err)
	stop, err := s.serveConsole(listener, machines, &out)
	require.NoError(t, err)
	defer func() { assert.NoError(t, stop()) }()
	require.Regexp(t, `^console: http://127\.0\.0\.1:[1-9]\d*/\n$`, out.String())

	status := func(host, token string) int {
		r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, strings.Fields(out.String())[1]+"healthz", nil)
		require.NoError(t, err)
		r.Host, r.Close = host, true
		r.Header.Set("Authorization", "Bearer "+token)
		response, err := http.DefaultClient.Do(r)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		return response.StatusCode
	}
	assert.Equal(t, http.StatusOK, status("panel.example", "s3cret"))
	assert.Equal(t, http.StatusUnauthorized, status("panel.example", "wrong"))
	assert.Equal(t, http.StatusForbidden, status("other.example", "s3cret"))
}

func TestConsoleOffDoesNothing(t *testing.T) {
	listener, err := (&runSettings{console: consoleOff}).listenForConsole()
	require.NoError(t, err)
	assert.Nil(t, listener)
}

func TestConsoleOnAPortInUse(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer taken.Close()
	s := &runSettings{console: taken.Addr().String(), count: 1}
	s.config.Dir = filepath.Join(t.TempDir(), "data")
	err = s.serve(t.Context(), io.Discard, func() {})
	require.Error(t, err)
	assert.NoDirExists(t, s.config.Dir, "no machine may have powered up")
	assert.Regexp(t, `^cannot serve the console on `+s.console+`: [^\n]+--console off$`, err.Error())
	assert.False(t, errors.As(err, &usageError{}))
}

func TestConsoleNeedsATokenBeyondLoopback(t *testing.T) {
	for _, address := range []string{":5080", "0.0.0.0:5080", "[::]:5080", "192.0.2.1:5080"} {
		_, err := (&runSettings{console: address}).listenForConsole()
		assert.ErrorContains(t, err, "needs --console-token", address)
		assert.ErrorAs(t, err, &usageError{}, address)
	}
}

func TestConsoleOnAllInterfacesIsAnnouncedOnLoopback(t *testing.T) {
	for bound, want := range map[string]string{"[::]:80": "127.0.0.1:80", "[::ffff:192.0.2.1]:80": "192.0.2.1:80", "[::1]:80": "[::1]:80"} {
		assert.Equal(t, want, reachableAt(netip.MustParseAddrPort(bound)).String())
	}
}
