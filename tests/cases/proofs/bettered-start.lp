Maximize
 obj: + 7 v0 + 2 v1 - 7 v2 + 6 v3 + 3 v4 - 6 v5
   + 0 rise_v2 + 0 fall_v2 + 0 rise_v3 + 0 fall_v3 + 0 rise_v4 + 0 fall_v4
   + 0 rise_v5 + 0 fall_v5 + 20 Constant
Subject To
 R1: + 3 v3 + 1.5 v5 <= -0.25
 R2: + 2.5 v0 - 1 v1 + 3 v2 <= 4
 R3: - 1 v0 + 2 v2 - 1 v3 + 2 v4 + 0.5 v5 <= 7.25
 change_4: + 1 v2 - 1 rise_v2 + 1 fall_v2 = 0
 change_5: + 1 v3 - 1 rise_v3 + 1 fall_v3 = 0
 change_6: + 1 v4 - 1 rise_v4 + 1 fall_v4 = 1.5
 change_7: + 1 v5 - 1 rise_v5 + 1 fall_v5 = 0
 change_budget: + 1 v0 + 3 rise_v2 + 2 fall_v2 + 3 rise_v3 + 2 fall_v3 + 1.5 rise_v4
   + 0.5 fall_v4 + 0.5 fall_v5 <= 1.5
Bounds
 0 <= v0 <= 1
 0 <= v1 <= 1
 -2 <= v2 <= 3
 -2 <= v3 <= 2
 0 <= v4 <= 3
 -2 <= v5 <= 1
 0 <= rise_v2 <= 3
 0 <= fall_v2 <= 2
 0 <= rise_v3 <= 2
 0 <= fall_v3 <= 2
 0 <= rise_v4 <= 1.5
 0 <= fall_v4 <= 1.5
 0 <= rise_v5 <= 1
 0 <= fall_v5 <= 2
 1 <= Constant <= 1
General
 v0
 v1
 v2
 v3
 rise_v2
 fall_v2
 rise_v3
 fall_v3
End
