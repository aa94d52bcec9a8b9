\* production *\
Minimize
spend: 300 run_chairs_1 + 300 run_chairs_2 + 300 run_chairs_3
 + 300 run_chairs_4 + 500 run_tables_1 + 500 run_tables_2 + 500 run_tables_3
 + 500 run_tables_4 + 400 shifts_1 + 400 shifts_2 + 400 shifts_3
 + 400 shifts_4 + 2 stock_chairs_1 + 2 stock_chairs_2 + 2 stock_chairs_3
 + 2 stock_chairs_4 + 5 stock_tables_1 + 5 stock_tables_2 + 5 stock_tables_3
 + 5 stock_tables_4
Subject To
demand_chairs_1: make_chairs_1 - stock_chairs_1 = 60
demand_chairs_2: make_chairs_2 + stock_chairs_1 - stock_chairs_2 = 160
demand_chairs_3: make_chairs_3 + stock_chairs_2 - stock_chairs_3 = 40
demand_chairs_4: make_chairs_4 + stock_chairs_3 - stock_chairs_4 = 120
demand_tables_1: make_tables_1 - stock_tables_1 = 20
demand_tables_2: make_tables_2 + stock_tables_1 - stock_tables_2 = 10
demand_tables_3: make_tables_3 + stock_tables_2 - stock_tables_3 = 70
demand_tables_4: make_tables_4 + stock_tables_3 - stock_tables_4 = 40
hours_1: 0.5 make_chairs_1 + 1.5 make_tables_1 - 40 shifts_1 <= 0
hours_2: 0.5 make_chairs_2 + 1.5 make_tables_2 - 40 shifts_2 <= 0
hours_3: 0.5 make_chairs_3 + 1.5 make_tables_3 - 40 shifts_3 <= 0
hours_4: 0.5 make_chairs_4 + 1.5 make_tables_4 - 40 shifts_4 <= 0
setup_chairs_1: make_chairs_1 - 400 run_chairs_1 <= 0
setup_chairs_2: make_chairs_2 - 400 run_chairs_2 <= 0
setup_chairs_3: make_chairs_3 - 400 run_chairs_3 <= 0
setup_chairs_4: make_chairs_4 - 400 run_chairs_4 <= 0
setup_tables_1: make_tables_1 - 400 run_tables_1 <= 0
setup_tables_2: make_tables_2 - 400 run_tables_2 <= 0
setup_tables_3: make_tables_3 - 400 run_tables_3 <= 0
setup_tables_4: make_tables_4 - 400 run_tables_4 <= 0
Bounds
 0 <= shifts_1 <= 5
 0 <= shifts_2 <= 5
 0 <= shifts_3 <= 5
 0 <= shifts_4 <= 5
Generals
shifts_1
shifts_2
shifts_3
shifts_4
Binaries
run_chairs_1
run_chairs_2
run_chairs_3
run_chairs_4
run_tables_1
run_tables_2
run_tables_3
run_tables_4
End
