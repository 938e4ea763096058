package link_test

import (
	"bufio"
	"fmt"
	"log"
	"log/slog"
	"net"

	"github.com/placegem/placegem/board/boardtest"
	"github.com/placegem/placegem/board/link"
)

func Example() {
	adapter, err := link.Listen(link.Config{Address: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		log.Fatal(err)
	}
	defer adapter.Close()
	// A real machine gives the adapter to equipment.Open.
	host, err := boardtest.New(boardtest.Options{}, adapter)
	if err != nil {
		log.Fatal(err)
	}
	defer host.Close()

	station, err := net.Dial("tcp", adapter.Addr().String())
	if err != nil {
		log.Fatal(err)
	}
	defer station.Close()
	fmt.Fprintln(station, `{"seq":1,"op":"trigger","name":"ready"}`)
	reply, _ := bufio.NewReader(station).ReadString('\n')
	fmt.Print(reply)
	fmt.Println(host.Stack().ProcessState())
	// Output:
	// {"seq":1,"ok":true}
	// processing
}
