objective value:                                 28.5
open_a                                              1 	(obj:3)
crews                                               2 	(obj:2)
shift                                               1 	(obj:1)
trade                                               1 	(obj:-1)
make                                                5 	(obj:1.5)
fixed                                               2 	(obj:1)
debt                                                4 	(obj:0.5)
