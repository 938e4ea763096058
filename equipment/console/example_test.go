package console_test

import (
	"fmt"
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/console"
)

// A controller that has a web server mounts the console below a prefix. One
// that has none passes a listener to Console.Serve.
func Example() {
	dir, err := os.MkdirTemp("", "placegem-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	eq, err := equipment.Open(equipment.Config{Dir: dir, Listen: "127.0.0.1:0", Logger: slog.New(slog.DiscardHandler)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer eq.Close()

	panel, err := console.New(console.Options{}, console.Machine{Equipment: eq})
	if err != nil {
		log.Fatal(err)
	}
	defer panel.Close()
	mux := http.NewServeMux()
	mux.Handle("/gem/", http.StripPrefix("/gem", panel))
	server := httptest.NewServer(mux)
	defer server.Close()

	response, err := server.Client().Get(server.URL + "/gem/healthz")
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	health, _ := io.ReadAll(response.Body)
	fmt.Print(response.StatusCode, " ", string(health))
	// Output: 200 ok
}
