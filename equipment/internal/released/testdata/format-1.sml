// The host's set-up in the directory format-1.
S2F15 W <L <L <U4 1002068> <A "LINE 3">> <L <U4 1002037> <U4 500>>>.
S2F33 W <L <U4 0> <L <L <U4 10> <L <U4 912002> <U4 612007>>>>>.
S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 10>>>>>.
S2F37 W <L <BOOLEAN true> <L <U4 920001> <U4 1000007>>>.
S2F45 W <L <U4 0> <L <L <U4 612007> <L <L <B 2> <L <I4 300000> <I4 290000>>>>>>>.
S2F43 W <L <L <U1 5> <L>> <L <U1 6> <L <U1 11>>>>.
S5F3 W <L <B 0> <U4 611104>>.
S2F31 W <A "2040010112000000">.
S7F3 W <L <A "TOP"> <B 0x00 0x0D 0x0A 0xFF>>.
S2F41 W <L <A "PP-SELECT"> <L <L <A "PPID"> <A "TOP">>>>.
