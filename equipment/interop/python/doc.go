// Package python holds station.py, an example station for the station link, and
// the test that runs it against the real program. The test needs python3.
package python
