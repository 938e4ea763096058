package main

import (
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // for --zone on Windows and on a small Linux

	"github.com/placegem/placegem/cmd/placegem/internal/flagfile"
	"github.com/placegem/placegem/equipment/modelfile"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/persist/textfile"
)

// settle reads the config file and the files that the settings name, and checks
// it all. It opens no port and changes nothing on disk. A mistake in the
// settings is a usageError; one in a file that they name is not.
func (s *runSettings) settle() (err error) {
	if s.configFile != "" {
		if s.origins, err = flagfile.Apply(s.flags, s.configFile); err != nil {
			return wrongUsage(err)
		}
	}
	if err := s.checkFlags(); err != nil {
		return wrongUsage(err)
	}
	if err := s.readFiles(); err != nil {
		return err
	}
	errs := []error{s.settleDefaults(), s.config.Validate()}
	if s.board == boardLink {
		errs = append(errs, s.link.Validate())
	}
	return wrongUsage(errors.Join(errs...))
}

// joinedCauses shows the errors of errors.Join on one line.
type joinedCauses struct{ error }

func (e joinedCauses) Error() string { return strings.ReplaceAll(e.error.Error(), "\n", "; ") }

func wrongUsage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{joinedCauses{err}}
}

// source names a setting as it was made: "--zone", or "FILE:LINE: zone".
func (s *runSettings) source(flag string) string {
	if origin, ok := s.origins[flag]; ok {
		return origin + ": " + flag
	}
	return "--" + flag
}

// checkFlags turns the settings that the library spells otherwise into its terms.
func (s *runSettings) checkFlags() error {
	c := &s.config
	var errs []error
	wrong := func(flag, format string, args ...any) {
		errs = append(errs, fmt.Errorf("%s %s", s.source(flag), fmt.Sprintf(format, args...)))
	}
	for _, pair := range rivalFlags {
		if s.flags.Lookup(pair[0]).Value.String() != "" && s.flags.Lookup(pair[1]).Value.String() != "" {
			wrong(pair[1], "cannot go with %s", s.source(pair[0]))
		}
	}
	for _, text := range s.allow {
		if prefix, err := parseNetwork(strings.TrimSpace(text)); err != nil {
			wrong("allow", "%q is no IP address or network", text)
		} else {
			c.Allow = append(c.Allow, prefix)
		}
	}
	if s.zone != "" {
		var err error
		if c.GEM.Location, err = time.LoadLocation(s.zone); err != nil {
			wrong("zone", "%q is no time zone such as Europe/Berlin", s.zone)
		}
	}
	if s.consoleToken == "" && s.consoleTokenFile == "" && beyondLoopback(s.console) {
		wrong("console", "%s can be reached from other computers, so it needs --console-token", s.console)
	}
	if s.count > 1 && s.board != boardMock {
		wrong("count", "serves mock machines only")
	}
	if s.log.smlFile != "" && samePath(s.log.smlFile, s.log.file) {
		wrong("log-sml-file", "is the other log: for one file, use log-sml")
	}
	if c.Timers.Linktest == 0 {
		c.Timers.Linktest = -time.Second
	}
	c.LogMessages = s.log.sml || s.log.smlFile != ""
	return errors.Join(errs...)
}

// beyondLoopback judges an address without looking a name up. A name is judged when it is bound.
func beyondLoopback(address string) bool {
	ip, err := netip.ParseAddrPort(address)
	return strings.HasPrefix(address, ":") || err == nil && !ip.Addr().IsLoopback()
}

func parseNetwork(text string) (netip.Prefix, error) {
	if addr, err := netip.ParseAddr(text); err == nil {
		return addr.Prefix(addr.BitLen())
	}
	return netip.ParsePrefix(text)
}

func (s *runSettings) readFiles() error {
	var modelErr, rulesErr error
	s.config.Model, modelErr = s.modelOptions.Load(s.config.Profile, s.models...)
	if mistake := (*modelfile.Mistake)(nil); modelErr != nil && !errors.As(modelErr, &mistake) {
		return usageError{fmt.Errorf("%s: %w", s.source("model-encoding"), modelErr)}
	}
	if s.oisRules != "" {
		s.config.OIS.Table, rulesErr = ois.LoadTable(s.oisRules)
	}
	return errors.Join(modelErr, rulesErr, readToken(s.linkTokenFile, &s.link.Token), readToken(s.consoleTokenFile, &s.consoleToken))
}

// readToken leaves the token alone if there is no path. No error shows what the file holds.
func readToken(path string, token *string) error {
	const maxTokenFile = 4 << 10
	if path == "" {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read the token: %w", err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxTokenFile))
	if err != nil {
		return fmt.Errorf("cannot read the token: %w", err)
	}
	text, err := textfile.Decode(data)
	if *token = strings.TrimSpace(text); err != nil || *token == "" || len(data) == maxTokenFile || strings.Contains(*token, "\n") {
		return fmt.Errorf("%s: a token file holds the token on one line, and nothing else", path)
	}
	return nil
}

// settleDefaults turns --set into values of the model's variables.
func (s *runSettings) settleDefaults() error {
	if len(s.defaults) == 0 {
		return nil
	}
	model := s.config.FullModel()
	catalog, err := gem.NewCatalog(model)
	if err != nil {
		return err
	}
	var errs []error
	for _, pair := range s.defaults {
		value, err := parseDefault(catalog, pair)
		if err == nil {
			err = gem.Config{Model: model, Options: gem.Options{Defaults: []gem.Value{value}}}.Validate()
		}
		if origin, inFile := s.origins["set "+pair]; err != nil && inFile {
			errs = append(errs, fmt.Errorf("%s: set %q: %w", origin, pair, err))
		} else if err != nil {
			errs = append(errs, fmt.Errorf("--set %q: %w", pair, err))
		} else {
			s.config.GEM.Defaults = append(s.config.GEM.Defaults, value)
		}
	}
	return errors.Join(errs...)
}

func parseDefault(catalog *gem.Catalog, pair string) (gem.Value, error) {
	name, text, ok := strings.Cut(pair, "=")
	if !ok {
		return gem.Value{}, errors.New("want NAME=VALUE")
	}
	name = strings.TrimSpace(name)
	v, ok := catalog.VariableNamed(name)
	if id, err := strconv.ParseUint(name, 10, 32); err == nil {
		v, ok = catalog.Variable(gem.VariableID(id))
	}
	if !ok {
		return gem.Value{}, fmt.Errorf("variable %s is %w", name, gem.ErrNotInModel)
	}
	item, err := modelfile.ParseValue(v.Format, text)
	return gem.Value{ID: v.ID, Item: item}, err
}
