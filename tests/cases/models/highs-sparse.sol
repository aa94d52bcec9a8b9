Model status
Optimal

# Primal solution values
Feasible
Objective 28.5
# Columns -7
open_a 1 0
crews 2 1
make 5 2
trade 1 3
shift 1 4
fixed 2 5
debt 4 6
