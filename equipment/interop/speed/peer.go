package main

import (
	"context"
	"net"
	"strconv"

	"github.com/arloliu/go-secs/v2/hsms"
	"github.com/arloliu/go-secs/v2/hsmsss"
	"github.com/arloliu/go-secs/v2/logger"
	"github.com/arloliu/go-secs/v2/secs2"
)

func peerIdentity() secs2.Item { return secs2.L(secs2.A("HS60"), secs2.A("505.03")) }

// peerLink returns a host and an equipment, both on go-secs and without any GEM logic.
func (b *bench) peerLink() (host, equipment hsms.Connection) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	b.later(listener)
	name, service, err := net.SplitHostPort(listener.Addr().String())
	check(err)
	open := func(mode hsms.OpenMode, reply secs2.Item, options ...hsmsss.Option) hsms.Connection {
		options = append(options, hsmsss.WithConnectionOption(hsms.WithLogger(logger.NewSlog(logger.FatalLevel, false))))
		conn := must(hsmsss.New(must(hsmsss.NewConfig(name, must(strconv.Atoi(service)), options...))))
		conn.AddDataMessageHandler(func(m *hsms.DataMessage, from hsms.SECS2Endpoint) {
			// Package hsms checks every body too. A failure shows as a timeout.
			if _, err := m.Item(); err == nil {
				_ = from.ReplyDataMessage(b.ctx, m, reply)
			}
		})
		check(conn.Open(b.ctx, mode))
		b.later(conn)
		return conn
	}
	equipment = open(hsms.OpenBackground, peerIdentity(), hsmsss.WithEquipRole(), hsmsss.WithPassive(),
		hsmsss.WithListener(func(context.Context, string, string) (net.Listener, error) { return listener, nil }))
	return open(hsms.OpenWaitSelected, secs2.B(0), hsmsss.WithHostRole(), hsmsss.WithActive()), equipment
}

func (b *bench) peerRoundTrips(from hsms.Connection, stream, function byte, body func(uint32) secs2.Item) job {
	return func() float64 {
		return timed(b.messages, func() {
			for n := range b.messages {
				must(from.SendDataMessage(b.ctx, stream, function, true, body(uint32(n))))
			}
		})
	}
}
