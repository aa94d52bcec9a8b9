\ENCODING=ISO-8859-1
\Problem name: mix

Maximize
 obj1: 3 open_a + 2 crews + 1.5 make - trade + shift + fixed + 0.5 debt
       + 10
Subject To
 room#0: 2 open_a + 3 crews + make <= 14.5
 link#1: - make + trade >= -4
 band#2: open_a + crews + shift - Rgband#2  = 1
 sum#3:  make + debt  = 9
Bounds
 0 <= open_a <= 1
      crews >= 0
 0 <= make <= 7.5
      trade Free
-3 <= shift <= 2
      fixed = 2
-infinity <= debt <= 4
 0 <= Rgband#2 <= 3
Binaries
 open_a 
Generals
 crews  shift 
End
