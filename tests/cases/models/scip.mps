* SCIP STATISTICS
*   Problem name     : _MPS_
*   Variables        : 7 (1 binary, 2 integer, 0 implicit integer, 4 continuous)
*   Constraints      : 4
NAME          _MPS_
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  room 
 G  link 
 L  band 
 E  sum 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    open_a    Obj                              3  room                             2 
    open_a    band                             1 
    crews     Obj                              2  room                             3 
    crews     band                             1 
    shift     band                             1  Obj                              1 
    INTEND    'MARKER'                            'INTEND'                           
    make      link                            -1  Obj                            1.5 
    make      sum                              1  room                             1 
    trade     link                             1  Obj                             -1 
    fixed     Obj                              1 
    debt      Obj                            0.5  sum                              1 
RHS
    RHS       room                          14.5  link                            -4 
    RHS       band                             4  sum                              9 
    RHS       Obj                            -10 
RANGES
    RANGE     band                             3 
BOUNDS
 BV Bound     open_a                             
 PL Bound     crews                              
 LO Bound     shift                           -3 
 UP Bound     shift                            2 
 FR Bound     trade                              
 UP Bound     make                           7.5 
 FX Bound     fixed                            2 
 MI Bound     debt                               
 UP Bound     debt                             4 
ENDATA