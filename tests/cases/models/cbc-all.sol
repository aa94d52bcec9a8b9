Optimal - objective value 18.50000000
      0 band_hi                4                      -0
      1 band_lo                4                      -0
      2 link                  -4                      -1
      3 room                  13                      -0
      4 sum                    9                     0.5
      0 crews                  2                       2
      1 debt                   4                       0
      2 fixed                  2                       1
      3 make                   5                       0
      4 open_a                 1                       3
      5 shift                  1                       1
      6 trade                  1                       0
