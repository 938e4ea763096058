// Package host holds the tests in which go-secs plays the factory host against
// package equipment, over TCP. Each runs twice: with the host active, and passive.
package host
