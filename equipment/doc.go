// Package equipment gives a machine its SECS/GEM interface: [Open] joins HSMS,
// the GEM engine, the data directory and the machine's controller.
//
// The controller is a [board.Adapter]. It reports what the machine does through
// a [board.Stack], and is asked when the host gives a command.
//
// # What to rely on
//
//   - Raising a trigger, alarm, event or value never waits for the network or the disk.
//   - A report holds the values of its moment, and reports arrive in the order raised.
//   - What the host sets up is on disk before the host is told yes.
//   - A report that the host has selected for spooling survives a cut link,
//     Close and, once Stack.Sync has returned, a crash. It may then come twice.
//   - Nothing that the host, the disk or a callback does makes the stack panic or exit.
//
// # Hazards
//
// HSMS has no authentication. The default address is loopback; beyond it, name
// the hosts in Config.Allow.
//
// Nothing is spooled until the host selects it (S2F43). Once spooling has
// started, only the host ends it (S6F23), and gets no reports until then.
// Status.Reasons says in plain words why a host gets nothing.
package equipment
