package persist_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist"
	"github.com/placegem/placegem/secs"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// A spooled message outlives the store, and can be read while the machine is stopped.
func Example() {
	dir := must(os.MkdirTemp("", "placegem"))
	defer os.RemoveAll(dir)

	store := must(persist.OpenStore(dir, persist.StoreOptions{}))
	report := secs.Message{Stream: 6, Function: 11, Wait: true, Body: secs.L(secs.U4(1), secs.U4(920001), secs.L())}
	check(store.Commit(gem.Commit{Append: []gem.Spooled{{Position: 1, Message: report}}}))
	check(store.Close())

	snapshot := must(persist.Inspect(dir))
	defer snapshot.Close()
	for _, m := range must(snapshot.ReadSpool(0, 10, 1<<20)) {
		fmt.Println(m.Position, m.Message.Name())
	}
	fmt.Println("damaged files:", len(snapshot.Damage()))
	// Output:
	// 1 S6F11
	// damaged files: 0
}

func ExampleLibrary() {
	dir := must(os.MkdirTemp("", "placegem"))
	defer os.RemoveAll(dir)

	library := must(persist.OpenLibrary(filepath.Join(dir, "programs"), persist.LibraryOptions{}))
	defer library.Close()
	check(library.Write(gem.Program{Name: "Top-Side", Body: []byte("PLACE R1")}))

	program := must(library.Read("TOP-SIDE"))
	fmt.Printf("%s: %s\n", program.Name, program.Body)
	fmt.Println(library.Check("../x", 1))
	// Output:
	// Top-Side: PLACE R1
	// "../x": not a valid program name: a file name cannot hold /
}
