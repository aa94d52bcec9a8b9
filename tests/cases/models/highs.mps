NAME        
OBJSENSE
  MAX
ROWS
 N  Obj     
 L  room    
 G  link    
 L  band    
 E  sum     
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    open_a    Obj       3
    open_a    room      2
    open_a    band      1
    crews     Obj       2
    crews     room      3
    crews     band      1
    MARK0001  'MARKER'                 'INTEND'
    make      Obj       1.5
    make      room      1
    make      link      -1
    make      sum       1
    trade     Obj       -1
    trade     link      1
    MARK0002  'MARKER'                 'INTORG'
    shift     Obj       1
    shift     band      1
    MARK0003  'MARKER'                 'INTEND'
    fixed     Obj       1
    debt      Obj       0.5
    debt      sum       1
RHS
    RHS_V     Obj       -10
    RHS_V     room      14.5
    RHS_V     link      -4
    RHS_V     band      4
    RHS_V     sum       9
RANGES
    RANGE     band      3
BOUNDS
 BV BOUND     open_a  
 LI BOUND     crews     0
 UP BOUND     make      7.5
 FR BOUND     trade   
 LI BOUND     shift     -3
 UI BOUND     shift     2
 FX BOUND     fixed     2
 MI BOUND     debt    
 UP BOUND     debt      4
ENDATA
