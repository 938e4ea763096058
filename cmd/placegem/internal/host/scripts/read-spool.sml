// Print and acknowledge all that is spooled.

// The answer is 0 (sending), 1 (still busy) or 2 (nothing spooled). One request
// may release only a part, so it is repeated until the spool is empty.
timeout 24h
S6F23 W <U1 0> .
until S6F24 <B 0x02> .
