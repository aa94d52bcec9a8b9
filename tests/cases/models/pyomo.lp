\* Source Pyomo model name=unknown *\

max 
gain:
+10 ONE_VAR_CONSTANT
+3 open(a)
+2 crews
+1.5 make
-1 trade
+1 shift
+1 fixed
+0.5 debt

s.t.

c_u_room_:
+2 open(a)
+3 crews
+1 make
<= 14.5

c_l_link_:
-1 make
+1 trade
>= -4

r_l_band_:
+1 open(a)
+1 crews
+1 shift
>= 1

r_u_band_:
+1 open(a)
+1 crews
+1 shift
<= 4

c_e_total_:
+1 make
+1 debt
= 9

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= open(a) <= 1
   0 <= crews <= +inf
   0 <= make <= 7.5
   -inf <= trade <= +inf
   -3 <= shift <= 2
   2 <= fixed <= 2
   -inf <= debt <= 4
general
  crews
  shift
binary
  open(a)
end
