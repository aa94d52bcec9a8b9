Columns
    Index Status        Lower        Upper       Primal         Dual  Type        Name
        0                   0            1            1               Integer     open_a
        1                   0          inf            2               Integer     crews
        2                   0          7.5            5               Continuous  make
        3                -inf          inf            1               Continuous  trade
        4                  -3            2            1               Integer     shift
        5                   2            2            2               Continuous  fixed
        6                -inf            4            4               Continuous  debt
Rows
    Index Status        Lower        Upper       Primal         Dual  Name
        0                -inf         14.5           13               room
        1                  -4          inf           -4               link
        2                   1            4            4               band
        3                   9            9            9               sum

Model status: Optimal

Objective value: 28.5
