Optimal - objective value 18.50000000
      0 crews                  2                       2
      1 debt                   4                       0
      2 fixed                  2                       1
      3 make                   5                       0
      4 open_a                 1                       3
      5 shift                  1                       1
      6 trade                  1                       0
