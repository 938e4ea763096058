package hsms_test

import (
	"context"
	"fmt"
	"log"

	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/secs"
)

// machine answers S1F1 and aborts everything else.
type machine struct{}

func (machine) Selected(*hsms.Conn)      {}
func (machine) Closed(*hsms.Conn, error) {}

func (machine) Received(c *hsms.Conn, m secs.Received) {
	switch {
	case !m.Wait || m.Err != nil:
	case m.Stream == 1 && m.Function == 1:
		_ = c.Reply(m.Header, m.Reply(secs.L(secs.A("EQ1"), secs.A("1.0"))))
	default:
		_ = c.Reply(m.Header, m.Abort())
	}
}

// host passes its first link on to a goroutine that may wait.
type host chan *hsms.Conn

func (host) Received(*hsms.Conn, secs.Received) {}
func (host) Closed(*hsms.Conn, error)           {}

func (h host) Selected(c *hsms.Conn) {
	select {
	case h <- c:
	default:
	}
}

func Example() {
	passive, err := hsms.Open(hsms.Config{Listen: "127.0.0.1:0"}, machine{})
	if err != nil {
		log.Fatal(err)
	}
	defer passive.Close()

	links := make(host, 1)
	active, err := hsms.Open(hsms.Config{Connect: passive.Addr().String()}, links)
	if err != nil {
		log.Fatal(err)
	}
	defer active.Close()

	reply, err := (<-links).Request(context.Background(), secs.Message{Stream: 1, Function: 1, Wait: true})
	if err != nil {
		log.Fatal(err)
	}
	model, _ := reply.Body.At(0).Text()
	fmt.Println(reply.Name(), model)
	// Output: S1F2 EQ1
}
