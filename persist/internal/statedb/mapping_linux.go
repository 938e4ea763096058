package statedb

import (
	"reflect"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"
)

// releaseMapping takes the file's pages out of the process's resident memory.
// They stay in the system's cache. The caller's transaction keeps the mapping in place.
func releaseMapping(tx *bolt.Tx) {
	// bbolt does not tell the mapping's length. The size in the file's header will not
	// do: after damage it can reach into other memory, which the advice would erase.
	db := tx.DB()
	mapping := reflect.ValueOf(db).Elem().FieldByName("dataref")
	if mapping.IsValid() && mapping.Type() == reflect.TypeFor[[]byte]() && mapping.Len() > residentBytes && mapping.Pointer() == db.Info().Data {
		_ = unix.Madvise(mapping.Bytes(), unix.MADV_DONTNEED) // it only saves memory
	}
}
