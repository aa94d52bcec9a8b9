\ SCIP STATISTICS
\   Problem name     : _MPS_
\   Variables        : 7 (1 binary, 2 integer, 0 implicit integer, 4 continuous)
\   Constraints      : 4
Maximize
 Obj: +3 open_a +2 crews +1 shift -1 trade +1.5 make +1 fixed +0.5 debt +10
Subject to
 room: +2 open_a +3 crews +1 make <= +14.5
 link: -1 make +1 trade >= -4
 band_lhs: +1 open_a +1 crews +1 shift >= +1
 band_rhs: +1 open_a +1 crews +1 shift <= +4
 sum: +1 make +1 debt = +9
Bounds
 0 <= open_a <= 1
 -3 <= shift <= 2
 trade free
 0 <= make <= 7.5
 2 <= fixed <= 2
 -inf <= debt <= 4
Binaries
 open_a
Generals
 crews shift
End
