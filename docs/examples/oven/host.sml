S1F1 W .
expect S1F2 <L <A "OVEN-3"> <A "2.4">> .

// Report 7 goes with each PCB that leaves.
S2F33 W <L <U4 0> <L <L <U4 7> <L <U4 201> <U4 202> <U4 103>>>>> .
expect S2F34 <B 0> .
S2F35 W <L <U4 0> <L <L <U4 11> <L <U4 7>>>>> .
expect S2F36 <B 0> .
S2F37 W <L <BOOLEAN TRUE> <L <U4 10> <U4 11>>> .
expect S2F38 <B 0> .

// Now the station sends its lines.
timeout 60s
expect S6F11 W <L * <U4 10> <L>> .
expect S6F11 W <L * <U4 11> <L <L <U4 7> <L <A "PCB-0042"> <U2 62> <F4 245.5>>>>> .
expect S5F1 W <L <B 0x81> <U4 502> <A "Hood is open">> .
