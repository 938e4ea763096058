// What a host asks of any machine. It passes against a go-secs equipment and against placegem.

S1F1 W .
expect S1F2 <L <A *> <A *>> .

S2F25 W <B 0x00 0x7F 0xFF> .
expect S2F26 <B 0x00 0x7F 0xFF> .

S2F33 W <L <U4 0> <L <L <U4 7> <L <U4 912002>>>>> .
expect S2F34 <B 0x00> .
S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 7>>>>> .
expect S2F36 <B 0x00> .
S2F37 W <L <BOOLEAN TRUE> <L <U4 920001>>> .
expect S2F38 <B 0x00> .

timeout 60s
expect S6F11 W <L <U4 *> <U4 920001> <L <L <U4 7> <L <A *>>>>> .

S99F1 W .
expect S9F3 <B 0x00 0x00 0xE3 0x01 ...> .
