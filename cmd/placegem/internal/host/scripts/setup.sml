// Go on-line, and enable every event and alarm.

// The answer is 0 (accepted) or 2 (on-line already). After 1 (not allowed) the
// equipment aborts the next message.
S1F17 W .

// An empty list means all events.
S2F37 W <L <BOOLEAN TRUE> <L>> .
expect S2F38 <B 0x00> .

// An empty id means all alarms.
S5F3 W <L <B 0x80> <U4>> .
expect S5F4 <B 0x00> .
