// Package wire holds the program's traffic against other implementations:
// "placegem host" runs a script against an equipment built on go-secs and against
// ours, and Wireshark's HSMS dissector reads the demo. The latter needs tshark.
package wire
