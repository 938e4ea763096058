//go:build !linux

package statedb

import bolt "go.etcd.io/bbolt"

// releaseMapping leaves it to the system to take the file's pages back.
func releaseMapping(*bolt.Tx) {}
