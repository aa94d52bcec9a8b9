Model status
Optimal

# Primal solution values
Feasible
Objective 28.5
# Columns 7
open_a 1
crews 2
make 5
trade 1
shift 1
fixed 2
debt 4
# Rows 4
room 13
link -4
band 4
sum 9

# Dual solution values
None

# Basis
HiGHS_basis_file v2
None
