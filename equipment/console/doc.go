// Package console is a web page that shows running machines and lets their
// operator work them, together with their metrics and health.
//
// A [Console] is an [net/http.Handler]. Its page is embedded and loads nothing
// from elsewhere. Relative to where it is mounted, these routes are kept for good:
//
//	/          the page
//	/metrics   the Prometheus text format
//	/healthz   200, or 503 with the causes
//	/log.sml   the message log; takes ?machine=NAME and ?filter=WORDS
//
// All others serve the page, and may change in any release.
//
// The console has no goroutine of its own. It notes each message in a ring, and
// does all other work when a browser asks for it.
//
// # Hazards
//
// Whoever reaches the console can take a machine off-line and change its
// constants. Without [Options.Token] it therefore answers loopback only. Behind
// a proxy on the same computer every client looks like loopback: set a token.
// The token travels in the clear unless the listener or a proxy adds TLS.
package console
