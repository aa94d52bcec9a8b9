\ Model mix
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 open[a,2024-01-05] + 2 crews + 1.5 make - trade + shift + fixed
   + 0.5 debt + 10 Constant
Subject To
 room[a]: 2 open[a,2024-01-05] + 3 crews + make <= 14.5
 link: - make + trade >= -4
 band: open[a,2024-01-05] + crews + shift + Rgband = 4
 sum: make + debt = 9
Bounds
 make <= 7.5
 trade free
 -3 <= shift <= 2
 fixed = 2
 -infinity <= debt <= 4
 Rgband <= 3
 Constant = 1
Binaries
 open[a,2024-01-05]
Generals
 crews shift
End
