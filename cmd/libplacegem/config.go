package main

// #include "glue.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strings"
	"time"
	"unicode"

	"github.com/placegem/placegem/board/siplace"
	"github.com/placegem/placegem/equipment"
	"github.com/placegem/placegem/equipment/modelfile"
	"github.com/placegem/placegem/equipment/ois"
	"github.com/placegem/placegem/gem"
	"github.com/placegem/placegem/hsms"
	"github.com/placegem/placegem/persist"
	"github.com/placegem/placegem/secs"
)

const (
	knownFlags = C.PLACEGEM_MASK_DEVICE_ID | C.PLACEGEM_PREDEFINED_REPORTS | C.PLACEGEM_INQUIRE |
		C.PLACEGEM_BINARY_PROGRAMS | C.PLACEGEM_LOG_MESSAGES | C.PLACEGEM_TRANSLITERATE
	knownWants = C.PLACEGEM_COMMAND | C.PLACEGEM_SET_CLOCK | C.PLACEGEM_CHECK_PROGRAM |
		C.PLACEGEM_MESSAGE | C.PLACEGEM_DISPLAY | C.PLACEGEM_CHANGE
	day         = 24 * time.Hour
	longestDays = int64(math.MaxInt64 / day)
)

var (
	profiles = map[C.int32_t]siplace.Profile{
		C.PLACEGEM_PROFILE_SIPLACE_505: siplace.Profile505, C.PLACEGEM_PROFILE_SIPLACE_V7: siplace.ProfileV7,
		C.PLACEGEM_PROFILE_NONE: siplace.ProfileNone,
	}
	dialects = map[C.int32_t]gem.Dialect{C.PLACEGEM_DIALECT_SIPLACE: gem.DialectSIPLACE, C.PLACEGEM_DIALECT_SEMI: gem.DialectSEMI}
)

// mistakes collects all that is wrong with a config.
type mistakes []error

// read reads one field, with an input of its own.
func (all *mistakes) read(field func(*input)) {
	var in input
	field(&in)
	*all = append(*all, in.err)
}

// configOf translates a config, and reports all its mistakes together.
func configOf(c *C.placegem_config) (equipment.Config, error) {
	config := equipment.Config{
		Dir: C.GoString(c.dir), Listen: C.GoString(c.listen), Connect: C.GoString(c.connect),
		MaskDeviceID: c.flags&C.PLACEGEM_MASK_DEVICE_ID != 0, LogMessages: c.flags&C.PLACEGEM_LOG_MESSAGES != 0,
		Timers: hsms.Timers{
			T3: millis(c.t3_ms), T5: millis(c.t5_ms), T6: millis(c.t6_ms), T7: millis(c.t7_ms), T8: millis(c.t8_ms),
			Linktest: millis(c.linktest_ms), Write: millis(c.write_timeout_ms),
		},
		GEM: gem.Options{
			PredefinedReports: c.flags&C.PLACEGEM_PREDEFINED_REPORTS != 0,
			Inquire:           c.flags&C.PLACEGEM_INQUIRE != 0,
			BinaryPrograms:    c.flags&C.PLACEGEM_BINARY_PROGRAMS != 0,
			Window:            int(c.window),
			CallbackTimeout:   millis(c.answer_timeout_ms),
			Bounds: gem.Bounds{
				MessageBytes: int(c.max_message_bytes), RequestItems: int(c.max_request_items),
				QueueMessages: int(c.max_queue_messages), QueueBytes: int(c.max_queue_bytes),
				SpoolMessages: int(c.max_spool_messages), SpoolBytes: int64(c.max_spool_bytes),
				Reports: int(c.max_reports), ReportVariables: int(c.max_report_variables), Links: int(c.max_links),
				Traces: int(c.max_traces), TraceValues: int(c.max_trace_values),
			},
		},
		Programs: persist.LibraryOptions{
			MaxPrograms: int(c.max_programs), MaxProgramBytes: int64(c.max_program_bytes), MaxTotalBytes: int64(c.max_library_bytes),
			Rescan: millis(c.program_rescan_ms), Settle: millis(c.program_settle_ms),
		},
		OIS: ois.Options{Areas: int(c.ois_areas), Retention: time.Duration(min(int64(c.ois_retention_days), longestDays)) * day},
	}
	var all mistakes
	if c.flags&^knownFlags != 0 || c.wants&^knownWants != 0 {
		all = append(all, errors.New("flags or wants has a bit that this library does not know"))
	}
	all.read(func(in *input) { config.DeviceID = narrow[secs.DeviceID](in, "device id", c.device_id) })
	all.read(func(in *input) { config.Profile = choose(in, "profile", c.profile, profiles) })
	all.read(func(in *input) { config.GEM.Dialect = choose(in, "dialect", c.dialect, dialects) })
	all.read(func(in *input) { config.Allow = in.networks(C.GoString(c.allow)) })
	all.read(func(in *input) { in.model(c, &config) })
	if path := C.GoString(c.ois_rules); path != "" {
		all.read(func(in *input) { config.OIS.Table, in.err = ois.LoadTable(path) })
	}
	return config, errors.Join(append(all, config.Validate())...)
}

func millis[N integer](ms N) time.Duration { return time.Duration(ms) * time.Millisecond }

func (in *input) networks(list string) (prefixes []netip.Prefix) {
	for _, text := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }) {
		prefix, err := netip.ParsePrefix(text)
		if addr, notAddr := netip.ParseAddr(text); notAddr == nil {
			prefix, err = addr.Prefix(addr.BitLen())
		}
		if err != nil {
			in.fail(fmt.Errorf("allow: %q is no IP address or network", text))
			continue
		}
		prefixes = append(prefixes, prefix)
	}
	return prefixes
}

// model reads the model files and then the defaults, which take their formats from them.
func (in *input) model(c *C.placegem_config, config *equipment.Config) {
	var paths []string
	for _, path := range fixed(in, "model_files", c.model_files, c.model_file_count) {
		paths = append(paths, in.name("a model file's path", path))
	}
	in.err = in.then(func() error {
		options := modelfile.Options{Encoding: C.GoString(c.model_encoding), Transliterate: c.flags&C.PLACEGEM_TRANSLITERATE != 0}
		model, err := options.Load(config.Profile, paths...)
		if err != nil {
			return err
		}
		config.Model = model
		if c.default_count == 0 {
			return nil
		}
		catalog, err := gem.NewCatalog(config.FullModel())
		if err != nil {
			return err
		}
		defaults := in.values(catalog, c.defaults, c.default_count)
		if in.err != nil {
			return fmt.Errorf("defaults: %w", in.err)
		}
		config.GEM.Defaults = defaults
		return nil
	})
}
