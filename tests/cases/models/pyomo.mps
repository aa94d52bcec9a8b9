* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  gain
 L  c_u_room_
 G  c_l_link_
 G  r_l_band_
 L  r_u_band_
 E  c_e_total_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     open(a) gain 3
     open(a) c_u_room_ 2
     open(a) r_l_band_ 1
     open(a) r_u_band_ 1
     crews gain 2
     crews c_u_room_ 3
     crews r_l_band_ 1
     crews r_u_band_ 1
     make gain 1.5
     make c_u_room_ 1
     make c_l_link_ -1
     make c_e_total_ 1
     trade gain -1
     trade c_l_link_ 1
     shift gain 1
     shift r_l_band_ 1
     shift r_u_band_ 1
     fixed gain 1
     debt gain 0.5
     debt c_e_total_ 1
     ONE_VAR_CONSTANT gain 10
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS c_u_room_ 14.5
     RHS c_l_link_ -4
     RHS r_l_band_ 1
     RHS r_u_band_ 4
     RHS c_e_total_ 9
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 BV BOUND open(a)
 LI BOUND crews 0
 UI BOUND crews 10E20
 LO BOUND make 0
 UP BOUND make 7.5
 FR BOUND trade
 LI BOUND shift -3
 UI BOUND shift 2
 LO BOUND fixed 2
 UP BOUND fixed 2
 MI BOUND debt
 UP BOUND debt 4
ENDATA
