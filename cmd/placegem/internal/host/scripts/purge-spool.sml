// Delete all that is spooled, unread.

// The answer is 0 (purged), 1 (busy) or 2 (nothing spooled).
S6F23 W <U1 1> .
until S6F24 <B 0x02> .
