// List the model name, status variables, constants and alarms.

S1F1 W .
S1F11 W <L> .
S2F29 W <L> .
S5F5 W <U4> .
