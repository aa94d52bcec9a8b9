\* mix *\
Maximize
OBJ: 2 crews + 0.5 debt + fixed + 1.5 make + 3 open_a + shift - trade
Subject To
band_hi: crews + open_a + shift <= 4
band_lo: crews + open_a + shift >= 1
link: - make + trade >= -4
room: 3 crews + make + 2 open_a <= 14.5
sum: debt + make = 9
Bounds
 0 <= crews
 -inf <= debt <= 4
 fixed = 2
 make <= 7.5
 -3 <= shift <= 2
 trade free
Generals
crews
shift
Binaries
open_a
End
