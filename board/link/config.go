package link

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/placegem/placegem/board/link/internal/jsonscan"
)

// DefaultAddress is the default of Config.Address.
const DefaultAddress = "127.0.0.1:5100"

const (
	defaultMaxLine = 1 << 20
	// maxConnections bounds the connections that have sent their first line and, apart from them, those that have not.
	maxConnections = 16
	// maxHello bounds a line until the token has been shown, and helloTime the wait for it.
	maxHello  = 4 << 10
	helloTime = 10 * time.Second
	maxToken  = 512
	// maxWaiting bounds the bytes of the requests that stand behind one that waits.
	maxWaiting = 8 << 20
	// maxUnread bounds the bytes that a station has not read, and unreadTime how long it may stay at that bound.
	maxUnread  = 8 << 20
	unreadTime = 10 * time.Second
)

// Config describes the link. The zero Config listens on DefaultAddress.
type Config struct {
	// Address is the "host:port" on which the link waits for the station.
	Address string
	// Token, if not empty, must be in every connection's first line. An address
	// beyond loopback needs one. It is ASCII, and at most 512 characters.
	Token string
	// Listener, in place of Address, can put TLS or a local socket underneath. The adapter closes it.
	Listener net.Listener
	// MaxLine bounds a station's line in bytes. The default is 1 MiB.
	MaxLine int
	// Logger defaults to slog.Default.
	Logger *slog.Logger
}

// Validate reports all mistakes in c together, as Listen does, and binds nothing.
func (c Config) Validate() error {
	_, err := c.check()
	return err
}

// check returns the address to bind, which is the very one that it has judged.
func (c Config) check() (address *net.TCPAddr, err error) {
	var errs []error
	if c.Listener != nil {
		address, _ = c.Listener.Addr().(*net.TCPAddr)
		if c.Address != "" {
			errs = append(errs, errors.New("an address and a listener are both given"))
		}
	} else if address, err = net.ResolveTCPAddr("tcp", cmp.Or(c.Address, DefaultAddress)); err != nil {
		errs = append(errs, err)
	}
	if address != nil && !address.IP.IsLoopback() && c.Token == "" {
		errs = append(errs, fmt.Errorf("%v is beyond loopback, so it needs a token", address))
	}
	if len(c.Token) > maxToken || !jsonscan.IsASCII(c.Token) {
		errs = append(errs, fmt.Errorf("the token must be ASCII, and at most %d characters", maxToken))
	}
	if c.MaxLine < 0 {
		errs = append(errs, fmt.Errorf("line limit %d: must not be negative", c.MaxLine))
	}
	for i, err := range errs {
		errs[i] = fmt.Errorf("station link: %w", err)
	}
	return address, errors.Join(errs...)
}
