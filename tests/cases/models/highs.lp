\ File written by HiGHS .lp file handler
max
 obj: +3 open_a +2 crews +1.5 make -1 trade +1 shift +1 fixed +0.5 debt  +10
st
 room: +2 open_a +3 crews +1 make <= +14.5
 link: -1 make +1 trade >= -4
 bandlo: +1 open_a +1 crews +1 shift >= +1
 bandup: +1 open_a +1 crews +1 shift <= +4
 sum: +1 make +1 debt = +9
bounds
 open_a <= 1
 make <= 7.5
 trade free
 -3 <= shift <= 2
 fixed = 2
 -inf <= debt <= 4
bin
 open_a
gen
 crews
 shift
semi
end
