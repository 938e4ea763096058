// Have alarms and events spooled while no host is there.

// Once something is spooled, the equipment sends nothing live until the spool
// has been read or purged. An empty list of functions means the whole stream.
S2F43 W <L <L <U1 5> <L>> <L <U1 6> <L>>> .
expect S2F44 <L <B 0x00> ...> .
