// Define, link and enable a report of each PCB's barcode (SIPLACE ids).

// A report cannot be redefined, nor an event linked twice, so both are removed
// first. Whether there was anything to remove does not matter.
S2F33 W <L <U4 0> <L <L <U4 9100> <L>>>> .
S2F35 W <L <U4 0> <L <L <U4 920001> <L>>>> .

// Report 9100 holds the barcode read at the input conveyor.
S2F33 W <L <U4 0> <L <L <U4 9100> <L <U4 912002>>>>> .
expect S2F34 <B 0x00> .

// Event 920001, a barcode was read, carries that report.
S2F35 W <L <U4 0> <L <L <U4 920001> <L <U4 9100>>>>> .
expect S2F36 <B 0x00> .

S2F37 W <L <BOOLEAN TRUE> <L <U4 920001>>> .
expect S2F38 <B 0x00> .
